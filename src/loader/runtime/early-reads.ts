// Notes each time that an import cycle lets a module read from one that has not run to its end.
// Most such reads do no harm, so nothing is made of them until something fails (cycle-hint.ts).
import { isInPackage } from '../../support/paths.js';
import { lazyStack } from '../../support/stack.js';
import { isObject } from '../../support/values.js';
import type { ModuleRecord } from './record.js';

const MAX_KEPT = 100;
const { getOwnPropertyDescriptor, keys } = Object;

export interface EarlyRead {
  /** The module whose body was running. Missing after a top-level await. */
  running: ModuleRecord | undefined;
  /** The unfinished module. Missing where only the stack of `error` can tell. */
  from?: ModuleRecord;
  stack: () => string;
  /** The export, if it is known. */
  name?: string;
  /** What the read threw. */
  error?: unknown;
  /** Of CommonJS, whose reads we do not see: the exports at that time, and their names that had a value. */
  partial?: { exports: unknown; names: string[] };
}

export const earlyReads = {
  running: undefined as ModuleRecord | undefined,
  /** The oldest first. */
  list: [] as EarlyRead[],
};

function note(read: Omit<EarlyRead, 'running' | 'stack'>): void {
  const { running, list } = earlyReads;
  if (list.push({ ...read, running, stack: lazyStack() }) > MAX_KEPT) list.shift();
}

export function noteEarlyRead(from: ModuleRecord, name: string, error?: unknown): void {
  if (error !== undefined || !isInPackage(from.id)) note({ from, name, error });
}

export function notePartialExports(from: ModuleRecord): void {
  if (isInPackage(from.id)) return;
  const { exports } = from;
  const hasValue = (name: string): boolean => {
    const { get, value } = getOwnPropertyDescriptor(exports, name)!;
    return get !== undefined || value !== undefined;
  };
  note({ from, partial: { exports, names: isObject(exports) ? keys(exports).filter(hasValue) : [] } });
}

/** A hoisted function can be called before its module has run, and then reads that module's variables too early. */
export function noteThrown(error: unknown): void {
  if (error instanceof ReferenceError && !earlyReads.list.some((read) => read.error === error)) note({ error });
}
