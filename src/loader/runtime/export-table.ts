// Lists a module's exports once for all test files, where they follow from the code alone. A barrel has hundreds.
import type { ModuleShape } from '../compile/compiled.js';
import { forwardsOf, isExporter, type Exporter } from './forwarding.js';
import type { Export, ExportTable } from './record.js';

/** With the tables that it was made from, since a mock or an edit may put others in their place. */
const known = new WeakMap<ModuleShape, { table: ExportTable; inputs: (ExportTable | undefined)[] }>();

export function byName([one]: [string, unknown], [other]: [string, unknown]): number {
  return one < other ? -1 : 1;
}

/** Nothing, if some of the names depend on what happens as a module runs. */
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

function createTable(module: Exporter): ExportTable {
  const requests = new Map(module.dependencies.map((dependency, index) => [dependency, index]));
  const entries = module.shape.locals.map(({ name }, index): [string, Export] => [name, index]);
  for (const { name, from, imported } of forwardsOf(module))
    entries.push([name, { request: requests.get(from)!, imported }]);
  const table = new Map(entries.sort(byName));
  if (module.code.settings.compile.dialect !== 'node') table.delete('__esModule');
  return table;
}

/** A module that passes names on has to have run before it is asked. */
export function tableOf(module: Exporter): ExportTable | undefined {
  const inputs = module.shape.usesCommonJs ? undefined : inputsOf(module);
  if (!inputs) return undefined;
  const last = known.get(module.shape);
  if (last?.inputs.every((input, index) => input === inputs[index])) return last.table;
  const table = createTable(module);
  known.set(module.shape, { table, inputs });
  return table;
}
