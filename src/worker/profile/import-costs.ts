// Adds up the times of a file's modules by package, and finds who pulled each in.
import { isAbsolute } from 'node:path';
import type { ModuleRecord } from '../../loader/runtime/record.js';
import type { ImportCost } from '../../report.js';
import { getOrCreate } from '../../support/maps.js';
import { projectPath } from '../../support/paths.js';

export interface ModuleTime {
  id: string;
  /** The id of the module that was the first to ask for it, and what that one wrote. */
  importer: string | undefined;
  specifier: string | undefined;
  /** Set once it has run. */
  record?: ModuleRecord;
  ms: number;
}

export type ModuleTimes = Map<string, ModuleTime>;

/** These keep the report of a large suite small. */
const MAX_LISTED = 40;
const MIN_LISTED_MS = 0.05;
const MAX_IMPORTERS = 2;

export function totalMs(items: Iterable<{ ms: number }>): number {
  return [...items].reduce((sum, { ms }) => sum + ms, 0);
}

export function costliest<Item extends { ms: number }>(items: Item[]): Item[] {
  return items
    .filter(({ ms }) => ms >= MIN_LISTED_MS)
    .sort((one, other) => other.ms - one.ms)
    .slice(0, MAX_LISTED);
}

export function packageOf(id: string): string | undefined {
  return /.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(id)?.[1]!.replace('\\', '/');
}

/** The module and those that led to it, the outermost first. */
export function chainOf(module: ModuleTime, modules: ModuleTimes): ModuleTime[] {
  const chain = new Set<ModuleTime>();
  for (let one: ModuleTime | undefined = module; one && !chain.has(one); one = modules.get(one.importer ?? ''))
    chain.add(one);
  return [...chain].reverse();
}

export function importCosts(modules: ModuleTimes, root: string): ImportCost[] {
  const nameOf = ({ id }: ModuleTime): string =>
    packageOf(id) ?? (isAbsolute(id) ? projectPath(root, id) : id.slice(0, 80));
  const costs = new Map<string, ImportCost>();
  for (const module of modules.values()) {
    const name = nameOf(module);
    const via = (): string[] => {
      const chain = chainOf(module, modules);
      const firstInPackage = chain.findIndex(({ id }) => packageOf(id));
      const end = firstInPackage < 0 ? chain.length - 1 : firstInPackage;
      return chain
        .slice(Math.max(0, end - MAX_IMPORTERS), end + 1)
        .map(nameOf)
        .filter((one) => one !== name);
    };
    getOrCreate(costs, name, () => ({ name, ms: 0, via: via() })).ms += module.ms;
  }
  return [...costs.values()];
}
