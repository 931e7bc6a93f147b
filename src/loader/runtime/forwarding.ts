// Works out which names a module re-exports, by name or with `export *`.
import type { Code } from '../code/code-store.js';
import type { ModuleShape } from '../compile/compiled.js';
import type { ModuleRecord } from './record.js';

/** The part of an ES module that is needed to work out its re-exports. */
export interface Exporter extends ModuleRecord {
  readonly code: Code;
  readonly shape: ModuleShape;
  /** Whether its namespace lists all that it will ever export. */
  readonly hasFinalNames: boolean;
  hasExport(name: string): boolean;
}

export interface Forward {
  name: string;
  from: ModuleRecord;
  /** The index of the request that it comes through. */
  request: number;
  /** null for the whole namespace. */
  imported: string | null;
}

/** Told of each CommonJS module behind an `export *` that has yet to run, as its names are unknown until then. */
type OnPending = (from: ModuleRecord) => void;

export function isExporter(record: ModuleRecord): record is Exporter {
  return 'shape' in record;
}

export function forwardsOf(module: Exporter, onPending?: OnPending, seen = new Set<ModuleRecord>()): Forward[] {
  const { shape } = module;
  seen.add(module);
  const named: Forward[] = [];
  for (const { name, request, imported } of shape.forwards) {
    const from = module.dependencyAt(request);
    const wasType =
      imported !== null && isExporter(from) && (from.table || from.isComplete) && !from.hasExport(imported);
    if (!wasType) named.push({ name, from, request, imported });
  }

  const starred = new Map<string, Forward | null>();
  for (const request of shape.stars) {
    for (const forward of starredFrom(module, request, onPending, seen)) {
      const earlier = starred.get(forward.name);
      if (earlier === undefined) starred.set(forward.name, forward);
      else if (earlier && module.code.settings.compile.dialect === 'node' && !isSameBinding(earlier, forward))
        starred.set(forward.name, null);
    }
  }
  starred.delete('default');
  for (const { name } of [...named, ...shape.locals]) starred.delete(name);
  seen.delete(module);
  return [...named, ...[...starred.values()].filter((forward) => forward !== null)];
}

function starredFrom(
  importer: Exporter,
  request: number,
  onPending: OnPending | undefined,
  seen: Set<ModuleRecord>,
): Forward[] {
  const from = importer.dependencyAt(request);
  if (seen.has(from)) return [];
  const direct = (name: string): Forward => ({ name, from, request, imported: name });
  if (from.table) return Object.keys(from.table).map(direct);
  if (isExporter(from) && !from.hasFinalNames)
    return [...from.shape.locals.map(({ name }) => direct(name)), ...forwardsOf(from, onPending, seen)];
  if (!from.isComplete) onPending?.(from);
  return Object.keys(from.namespaceFor(importer.code.settings.compile.dialect)).map(direct);
}

/** The module and variable behind an export, through any number of forwards. */
function bindingOf({ from, imported }: Forward): [ModuleRecord, string | null] {
  if (imported === null || !isExporter(from)) return [from, imported];
  const local = from.shape.locals.find(({ name }) => name === imported);
  if (local) return [from, local.variable];
  const listed = from.table?.[imported];
  const further =
    typeof listed === 'object'
      ? { ...listed, name: imported, from: from.dependencyAt(listed.request) }
      : forwardsOf(from).find(({ name }) => name === imported);
  return further ? bindingOf(further) : [from, imported];
}

/** Two `export *` that give one name must mean one variable. Otherwise the name is ambiguous, and not exported. */
function isSameBinding(one: Forward, other: Forward): boolean {
  const [first, second] = [bindingOf(one), bindingOf(other)];
  return first[0] === second[0] && first[1] === second[1];
}
