// Takes V8's counts for the project's modules, after each file.
import type { Profiler, Session } from 'node:inspector';
import type { CodeStore } from '../loader/code/code-store.js';
import { checksumOfCode } from '../loader/code/source-checks.js';
import type { ScriptCounts } from '../protocol.js';
import { nativeRequire } from '../support/library.js';
import { pathOfFrame } from '../support/paths.js';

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

export class CoverageCounter {
  readonly #post: Session['post'];

  /** Counts only code that is compiled from now on. */
  constructor() {
    const session = new (nativeRequire('node:inspector') as typeof import('node:inspector')).Session();
    session.connect();
    this.#post = session.post.bind(session) as Session['post'];
    this.#post('Profiler.enable');
    this.#post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  }

  /** The counts since the last call. A session of the same thread answers at once. */
  take(codes: CodeStore): ScriptCounts[] {
    let scripts: Profiler.ScriptCoverage[] = [];
    this.#post('Profiler.takePreciseCoverage', (error, answer) => (scripts = error ? [] : answer.result));
    return scripts.flatMap(({ url, functions }) => {
      const code = url.includes('/node_modules/') ? undefined : codes.peek(pathOfFrame(url));
      return code ? [{ path: code.file, checksum: checksumOfCode(code), steps: stepsOf(functions) }] : [];
    });
  }
}
