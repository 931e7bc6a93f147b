// Tells the runner what a file depends on, and which paths it writes. It does so as it goes, since a test may hang.
import type { UseKind } from '../../loader/runtime/graph-options.js';
import type { NotedInputs } from '../../protocol.js';
import { userCallers } from '../../support/call-sites.js';
import { isInPackage } from '../../support/paths.js';
import { flushEvents, queueEvent, writeEvent } from '../reporting/journal.js';
import { ownerOfCaller } from '../reporting/owner.js';
import { OwnFiles } from './own-files.js';

/** A test that walks a whole disk is simply taken to depend on everything. */
const MAX_READS = 20_000;
/** A variable may be read in a hot loop, so only its first reads are traced to their callers. */
const TRACED_READS = 8;
const CALLER_DEPTH = 16;
const PATH_LISTS = ['paths', 'modules', 'packageFiles'] as const;

type Kind = UseKind | 'variables' | 'seesLayout' | 'unknown';
/** Code that a worker evaluates once, and that may hand what it has read to every later file. */
type Keeper = 'shared' | 'library';

export interface LastingCode {
  /** Whether any module outlives the file. */
  exists(): boolean;
  holderOf(file: string): 'shared' | 'fixture' | undefined;
}

function addTo(noted: NotedInputs, kind: Kind, value: string): NotedInputs {
  if (kind === 'seesLayout') noted.seesLayout = true;
  else if (kind === 'unknown') noted.unknown ??= value;
  else {
    const list = (noted[kind] ??= []);
    list[list.length] = value;
  }
  return noted;
}

export class InputLog {
  readonly own = new OwnFiles();
  /** Whether to note what only `reuse` needs. */
  readonly isForReuse: boolean;
  /** Each path is sent in full only once per worker. After that, its number is sent. */
  readonly #numbers = new Map<string, number>();
  /** How often the file has read each input. */
  readonly #reads = new Map<string, number>();
  readonly #kept = { shared: new Map<string, [Kind, string]>(), library: new Map<string, [Kind, string]>() };
  readonly #lasting: LastingCode;
  #keeper: Keeper | undefined;
  #unsent: NotedInputs | undefined;

  constructor(isForReuse: boolean, lasting: LastingCode) {
    this.isForReuse = isForReuse;
    this.#lasting = lasting;
  }

  /** Whether a read may count for other files too, so that it matters who repeats it. */
  get mayHaveLastingReader(): boolean {
    return this.#keeper !== undefined || this.#lasting.exists() || ownerOfCaller()?.isLasting === true;
  }

  startFile(): void {
    this.#reads.clear();
    this.own.clear();
    this.#keeper = undefined;
    this.noteKeptBy('shared');
  }

  /** Notes an input that the runner has used for the file, such as a module. */
  note(value: string, kind: Kind = 'paths'): void {
    if (this.own.has(value)) return;
    if (this.#keeper) this.#keep(this.#keeper, kind, value);
    addTo((this.#unsent ??= {}), kind, value);
  }

  /** Notes a path in the list that it belongs to. */
  noteFile(path: string): void {
    const kind = this.kindOf(path);
    if (kind) this.note(path, kind);
  }

  kindOf(path: string): UseKind | undefined {
    return !isInPackage(path) ? 'paths' : this.isForReuse ? 'packageFiles' : undefined;
  }

  /** Notes what the running code has read. If that code outlives the file, so does the note. */
  noteRead(kind: Kind, value = ''): void {
    // A worker fixture's inputs count for every file that uses it, so they are noted apart from the file's.
    const isLasting = ownerOfCaller()?.isLasting === true;
    const key = `${isLasting} ${kind} ${value}`;
    const count = this.#reads.get(key) ?? 0;
    if (count >= TRACED_READS) return;
    if (this.#reads.size >= MAX_READS && kind !== 'unknown')
      return this.noteRead('unknown', `it read more than ${MAX_READS} files`);
    this.#reads.set(key, count + 1);
    if (count === 0 || this.#keeper) this.note(value, kind);
    const holders = this.#lasting.exists()
      ? userCallers(CALLER_DEPTH).map(({ file }) => this.#lasting.holderOf(file))
      : undefined;
    if (holders?.includes('shared')) this.#keep('shared', kind, value);
    if (isLasting ? count === 0 : holders?.includes('fixture'))
      queueEvent({ type: 'fixture-inputs', ...addTo({}, kind, value) });
  }

  /** Reports that the file has inputs that we cannot record. */
  noteUnknown(reason: string): void {
    this.noteRead('unknown', reason);
    this.send();
  }

  /** Reports that a process, a thread or Node's own loader may read and write anything for the file. */
  noteUnseen(reason: string): void {
    this.noteUnknown(reason);
    if (ownerOfCaller()?.isLasting) queueEvent({ type: 'fixture-inputs', hasUnseenWork: true });
    writeEvent({ type: 'unseen', reason });
  }

  /** Notes what a module that outlives the file has been made from. */
  noteLasting(paths: string[], holder: 'shared' | 'fixture'): void {
    const noted: NotedInputs = {};
    for (const path of paths) {
      const kind = this.kindOf(path);
      if (!kind) continue;
      addTo(noted, kind, path);
      if (holder === 'shared') this.#keep('shared', kind, path);
    }
    if (holder === 'fixture' && (noted.paths ?? noted.packageFiles)) queueEvent({ type: 'fixture-inputs', ...noted });
  }

  /** What is noted until the result is called counts for each later file that uses the keeper. */
  keepFor(keeper: Keeper): () => void {
    this.#keeper = keeper;
    return () => void (this.#keeper = undefined);
  }

  noteKeptBy(keeper: Keeper): void {
    for (const [kind, value] of this.#kept[keeper].values()) addTo((this.#unsent ??= {}), kind, value);
  }

  #keep(keeper: Keeper, kind: Kind, value: string): void {
    this.#kept[keeper].set(`${kind} ${value}`, [kind, value]);
  }

  send(): void {
    const noted: NotedInputs<string | number> | undefined = this.#unsent;
    if (!noted) return;
    this.#unsent = undefined;
    for (let list = 0; list < PATH_LISTS.length; list++) {
      const paths = noted[PATH_LISTS[list]!] ?? [];
      for (let index = 0; index < paths.length; index++) {
        const number = this.#numbers.get(paths[index] as string);
        if (number === undefined) this.#numbers.set(paths[index] as string, this.#numbers.size);
        else paths[index] = number;
      }
    }
    queueEvent({ type: 'used', ...noted });
    flushEvents();
  }
}
