// Takes V8's counts for the project's modules, after each file.
import type { Profiler, Session } from 'node:inspector';
import { checksumOfCode } from '../loader/code/source-checks.js';
import type { Compiled } from '../loader/compile/compiled.js';
import type { Loader } from '../loader/loader.js';
import type { EsModule } from '../loader/runtime/es-module.js';
import type { UnreadModule } from '../loader/runtime/lazy-links.js';
import type { ScriptCounts, WorkerEvent } from '../protocol.js';
import { nativeRequire } from '../support/library.js';
import { pathOfFrame } from '../support/paths.js';

const isMeasured = (place: string): boolean => !/[\\/]node_modules[\\/]/.test(place);

/**
 * V8 nests its ranges, and an inner count overrides the outer one. This turns them into pairs of offset and change of
 * count, which can be added up.
 */
function stepsOf(functions: Profiler.FunctionCoverage[]): number[] {
  const ranges = functions
    .flatMap((one) => one.ranges)
    .sort((one, other) => one.startOffset - other.startOffset || other.endOffset - one.endOffset);
  const open: Profiler.CoverageRange[] = [];
  const steps: number[] = [];
  for (const range of ranges) {
    while (open.length > 0 && open.at(-1)!.endOffset <= range.startOffset) open.pop();
    const rise = range.count - (open.at(-1)?.count ?? 0);
    if (rise !== 0) steps.push(range.startOffset, rise, range.endOffset, -rise);
    open.push(range);
  }
  return steps;
}

/** What one run of a module's body counts, and its number once the runner has been told of it. */
interface BodyCounts {
  counts: ScriptCounts;
  number?: number;
}

/**
 * A module that only declares things is not run until it is read, and yet counts as run. Its body has no branches, so its
 * counts are the same every time. V8 is asked for them once.
 */
export class CoverageCounter {
  readonly #post: Session['post'];
  readonly #loader: Loader;
  readonly #bodies = new WeakMap<Compiled, BodyCounts>();
  #deferred: EsModule[] = [];
  #sentCount = 0;

  /** Counts only code that is compiled from now on. */
  constructor(loader: Loader) {
    this.#loader = loader;
    const session = new (nativeRequire('node:inspector') as typeof import('node:inspector')).Session();
    session.connect();
    this.#post = session.post.bind(session) as Session['post'];
    this.#post('Profiler.enable');
    this.#post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  }

  noteDeferred(record: EsModule): void {
    // A test may have patched `push`.
    this.#deferred[this.#deferred.length] = record;
  }

  /** The counts since the last call. */
  take(): WorkerEvent {
    const unread = this.#takeUnread();
    const scripts = this.#askV8();
    this.#measureBodies(unread);
    return { type: 'counts', scripts, unread: unread.flatMap(({ code }) => this.#encode(code.compiled) ?? []) };
  }

  /** Returns the modules whose whole body is to be counted without a run. The others that are unread run now. */
  #takeUnread(): UnreadModule[] {
    const { codes, graph } = this.#loader;
    const counts = ({ code }: UnreadModule): boolean =>
      isMeasured(code.file) && codes.peek(code.file)?.compiled === code.compiled;
    const passedOver = graph.linker.lazyLinks.passedOver().filter(counts);
    const records = this.#deferred.filter(counts);
    this.#deferred = [];
    // A later file could read one of these, which would count it again.
    for (const record of records) if (graph.outlivesReset(record)) record.catchUp();
    for (const record of records) if (record.isUnread && !record.isComplete) record.runCopy();
    return [...passedOver, ...records.filter((record) => record.isUnread && record.isComplete)];
  }

  #measureBodies(records: UnreadModule[]): void {
    const unknown = new Map<string, UnreadModule>();
    for (const record of records) if (!this.#bodies.has(record.code.compiled)) unknown.set(record.code.file, record);
    if (unknown.size === 0) return;
    for (const record of unknown.values()) record.runCopy();
    for (const counts of this.#askV8()) {
      const record = unknown.get(counts.path);
      if (record) this.#bodies.set(record.code.compiled, { counts });
    }
  }

  #encode(compiled: Compiled): ScriptCounts | number | undefined {
    const body = this.#bodies.get(compiled);
    if (!body || body.number !== undefined) return body?.number;
    body.number = this.#sentCount++;
    return body.counts;
  }

  /** A session of the same thread answers at once. */
  #askV8(): ScriptCounts[] {
    let scripts: Profiler.ScriptCoverage[] = [];
    this.#post('Profiler.takePreciseCoverage', (error, answer) => (scripts = error ? [] : answer.result));
    return scripts.flatMap(({ url, functions }) => {
      const code = isMeasured(url) ? this.#loader.codes.peek(pathOfFrame(url)) : undefined;
      return code ? [{ path: code.file, checksum: checksumOfCode(code), steps: stepsOf(functions) }] : [];
    });
  }
}
