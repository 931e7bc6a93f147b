// Evaluates a graph of modules in the order of the ECMAScript specification ("Cyclic Module Records"):
// depth first, with a cycle as one unit, and with importers waiting for top-level await.
import type { ModuleRecord } from './record.js';

export interface Evaluation {
  /** The dependency at this index, now that its turn has come. */
  dependencyOf(record: ModuleRecord, index: number): ModuleRecord;
  /** Runs a module's body. */
  execute(record: ModuleRecord): Promise<unknown> | undefined;
  /** Its body has run to the end. */
  finish(record: ModuleRecord): void;
}

let asyncCount = 0;

export function waitsForAwait(record: ModuleRecord, seen?: Set<ModuleRecord>): boolean {
  if (record.status === 'done' || record.status === 'evaluating' || seen?.has(record)) return false;
  if (record.status === 'waiting' || record.isAsync) return true;
  return record.dependencies.some((next) => waitsForAwait(next, (seen ??= new Set()).add(record)));
}

function settle(record: ModuleRecord, failure?: { error: unknown }): void {
  record.status = 'done';
  record.asyncOrder = 0;
  record.failure = failure;
  for (const listener of record.listeners?.splice(0) ?? []) listener();
}

function reject(record: ModuleRecord, error: unknown): void {
  if (record.status === 'done') return;
  settle(record, { error });
  for (const parent of record.waitingParents ?? []) reject(parent, error);
}

function gatherReady(record: ModuleRecord, ready: ModuleRecord[]): ModuleRecord[] {
  for (const parent of record.waitingParents ?? []) {
    if (parent.cycleRoot.failure || --parent.pendingCount > 0) continue;
    ready.push(parent);
    if (!parent.isAsync) gatherReady(parent, ready);
  }
  return ready;
}

function fulfil(record: ModuleRecord, evaluation: Evaluation): void {
  if (record.status === 'done') return;
  settle(record);
  for (const parent of gatherReady(record, []).toSorted((one, other) => one.asyncOrder - other.asyncOrder)) {
    if (parent.status === 'done') continue;
    try {
      if (!start(parent, evaluation)) settle(parent);
    } catch (error) {
      reject(parent, error);
    }
  }
}

/** Runs the body, and tells whether it is still going. */
function start(record: ModuleRecord, evaluation: Evaluation): boolean {
  // Use exactly one `then`. Each extra microtask would let other modules resume before this module's importers.
  const running = evaluation.execute(record)?.then(
    () => {
      evaluation.finish(record);
      fulfil(record, evaluation);
    },
    (error: unknown) => reject(record, error),
  );
  if (!running) evaluation.finish(record);
  return running !== undefined;
}

function visit(record: ModuleRecord, stack: ModuleRecord[], evaluation: Evaluation, heldUp?: Set<ModuleRecord>): void {
  if (record.failure) throw record.failure.error;
  if (record.status === 'evaluating') record.expose();
  if (record.status !== 'linked') return;

  record.begin();
  const index = stack.push(record) - 1;
  record.status = 'evaluating';
  record.stack = stack;
  record.lowestIndex = index;
  for (let position = 0; position < record.dependencies.length; position++) {
    let dependency = evaluation.dependencyOf(record, position);
    if (record.defers(position) && !waitsForAwait(dependency)) continue;
    if (heldUp?.has(dependency)) {
      dependency.expose();
      continue;
    }
    visit(dependency, stack, evaluation, heldUp);
    if (dependency.status !== 'evaluating') {
      dependency = dependency.cycleRoot;
      if (dependency.failure) throw dependency.failure.error;
    } else if (dependency.stack === stack) {
      // A dependency on a different stack belongs to an outer evaluation that a require() has interrupted, and is left
      // out.
      record.lowestIndex = Math.min(record.lowestIndex, dependency.lowestIndex);
    }
    if (dependency.asyncOrder > 0) {
      record.pendingCount++;
      (dependency.waitingParents ??= []).push(record);
    }
  }
  if (record.pendingCount > 0 || start(record, evaluation)) record.asyncOrder = ++asyncCount;

  if (record.lowestIndex !== index) return;
  while (stack.length > index) {
    const member = stack.pop()!;
    member.status = member.asyncOrder > 0 ? 'waiting' : 'done';
    member.cycleRoot = record;
  }
}

/**
 * Runs all that can run now. Gives a promise if the module has to wait for more.
 * `heldUp` are modules that wait for this very evaluation, and so count as a cycle.
 */
export function evaluate(
  record: ModuleRecord,
  evaluation: Evaluation,
  heldUp?: Set<ModuleRecord>,
): Promise<void> | undefined {
  const stack: ModuleRecord[] = [];
  try {
    visit(record, stack, evaluation, heldUp);
  } catch (error) {
    for (const member of stack) settle(member, { error });
    throw error;
  }
  const root = record.cycleRoot;
  if (root.failure) throw root.failure.error;
  if (root.status !== 'waiting') return undefined;
  return new Promise((resolve, fail) => {
    (root.listeners ??= []).push(() => (root.failure ? fail(root.failure.error) : resolve()));
  });
}
