// Lists a module's exports once for all test files, where they follow from the code alone. A barrel has hundreds.
import { withOriginalMethods } from '../../support/originals.js';
import type { ModuleShape } from '../compile/compiled.js';
import { forwardsOf, isExporter, type Exporter, type Forward } from './forwarding.js';
import { nameOrder, type ExportTable } from './record.js';

/** Each cached table is stored with the tables that it was built from, since a mock or an edit may replace those. */
const known = new WeakMap<ModuleShape, { table: ExportTable; inputs: (ExportTable | undefined)[] }>();

/** The module's own variables and these forwards, in the order of a namespace's names. */
export function listExports<Entry>(
  { shape, code }: Exporter,
  forwards: Forward[],
  entryOf: (forward: Forward) => Entry,
): Record<string, number | Entry> {
  const entries = [
    ...shape.locals.map(({ name }, index) => ({ name, entry: index })),
    ...forwards.map((forward) => ({ name: forward.name, entry: entryOf(forward) })),
  ];
  const listed = Object.create(null) as Record<string, number | Entry>;
  if (nameOrder.isAsWritten && !code.settings.compile.isInPackage) {
    // What `export *` adds comes last.
    const places = new Map(shape.writtenOrder.map((name, index) => [name, index]));
    entries.sort((one, other) => (places.get(one.name) ?? places.size) - (places.get(other.name) ?? places.size));
  } else entries.sort((one, other) => (one.name < other.name ? -1 : 1));
  for (const { name, entry } of entries) {
    if (name !== '__esModule' || code.settings.compile.dialect === 'node') listed[name] = entry;
  }
  return listed;
}

/** Returns the export tables of the re-exported modules, or undefined if some names are known only at run time. */
function inputsOf({ shape, dependencies }: Exporter): (ExportTable | undefined)[] | undefined {
  const inputs = shape.stars.map((request) => dependencies[request]!.table);
  if (inputs.includes(undefined)) return undefined;
  for (const { request, imported } of shape.forwards) {
    const from = dependencies[request]!;
    if (imported === null) continue;
    if (!from.table && isExporter(from)) return undefined;
    inputs.push(from.table);
  }
  return inputs;
}

function currentTable(module: Exporter): ExportTable | undefined {
  const inputs = inputsOf(module);
  if (!inputs) return undefined;
  const last = known.get(module.shape);
  if (last?.inputs.every((input, index) => input === inputs[index])) return last.table;
  const table = listExports(module, forwardsOf(module), ({ request, imported }) => ({ request, imported }));
  known.set(module.shape, { table, inputs });
  return table;
}

/** Returns the module's export table. A module with re-exports must have run before this is called. */
export function tableOf(module: Exporter): ExportTable | undefined {
  if (module.shape.usesCommonJs) return undefined;
  return module.isComplete ? withOriginalMethods(() => currentTable(module)) : currentTable(module);
}
