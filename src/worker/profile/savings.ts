// Finds the imports that a file could do without: packages that might be `shared`, and unread modules behind a barrel.
import { isBuiltin } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { EsModule } from '../../loader/runtime/es-module.js';
import type { ModuleRecord } from '../../loader/runtime/record.js';
import type { Saving } from '../../report.js';
import { getOrCreate } from '../../support/maps.js';
import { projectPath } from '../../support/paths.js';
import { chainOf, packageOf, type ModuleTime, type ModuleTimes } from './import-costs.js';
import type { ProfiledWorker } from './profiling.js';

const DOM_LIBRARIES = new Set<string | undefined>(['jsdom', 'happy-dom']);

/** The modules that earlier files of this worker have loaded. `shared` spares only a second load. */
const loadedBefore = new Set<string>();

/** An index file whose imports the loader has left unlinked costs nothing, and does not count. */
function isBarrel(record: ModuleRecord | undefined): record is EsModule {
  if (!(record instanceof EsModule) || record.unlinked) return false;
  return reexports(record) && record.shape.locals.length === 0 && !packageOf(record.id);
}

function reexports({ shape }: EsModule): boolean {
  return shape.stars.length + shape.forwards.length > 0;
}

/** The modules that would still be loaded if each name were imported from the module that declares it. */
function neededWithoutBarrels(modules: ModuleTimes): Set<string> {
  const needed = new Set<string>();
  const queue: [ModuleRecord, names?: readonly string[]][] = [];
  // What `require` and `import()` load is not among a module's dependencies.
  const late = new Map<string | undefined, ModuleRecord[]>();
  for (const { importer, record } of modules.values()) {
    const parent = modules.get(importer ?? '')?.record;
    if (record && !parent?.dependencies.includes(record)) getOrCreate(late, parent?.id, () => []).push(record);
  }
  for (const record of late.get(undefined) ?? []) queue.push([record]);
  const followed = new Set<string>();
  for (const [record, names] of queue) {
    if (names?.length && isBarrel(record) && names.every((name) => typeof record.table?.[name] === 'object')) {
      for (const name of names) {
        const { request, imported } = record.table![name] as { request: number; imported: string | null };
        if (followed.size < followed.add(`${record.id}\0${name}`).size)
          queue.push([record.dependencies[request]!, imported === null ? undefined : [imported]]);
      }
    } else if (needed.size < needed.add(record.id).size) {
      const requests = record instanceof EsModule && !reexports(record) ? record.shape.requests : [];
      record.dependencies.forEach((next, index) => queue.push([next, requests[index]?.reads ?? undefined]));
      for (const next of late.get(record.id) ?? []) queue.push([next]);
    }
  }
  return needed;
}

/** Whether the specifier leads to this very module when `shared` names it. */
function canBeShared({ id, specifier }: ModuleTime, { host, settings }: ProfiledWorker): boolean {
  if (specifier === undefined || /^[./]/.test(specifier) || settings.shared.includes(specifier)) return false;
  const { graph } = host.loader;
  try {
    const origin = graph.originOf(join(settings.projectRoot, 'store-run.config.ts'));
    const kind = origin.settings.compile.dialect === 'tsc' ? 'require' : 'import';
    return graph.resolveWithoutHooks(specifier, origin, kind).id === id;
  } catch {
    return false;
  }
}

/** Such a package may register hooks or matchers as it loads, which each file needs anew. */
function importsTestApi({ id, record }: ModuleTime): boolean {
  const ids = [id, ...(record?.dependencies ?? []).map((dependency) => dependency.id)];
  return ids.some((one) => one === 'node:test' || !(isAbsolute(one) || isBuiltin(one) || one.startsWith('.')));
}

export function savingsOf(modules: ModuleTimes, worker: ProfiledWorker, path: string, hasDom: boolean): Saving[] {
  const savings = new Map<string, Saving>();
  const add = (kind: Saving['kind'], name: string, ms: number): void => {
    getOrCreate(savings, kind + name, () => ({ kind, name, ms: 0 })).ms += ms;
  };
  const needed = neededWithoutBarrels(modules);
  const shareable = new Map<ModuleTime, boolean>();
  const entryOf = (chain: ModuleTime[]): ModuleTime | undefined => chain.find(({ id }) => packageOf(id));
  for (const module of [...modules.values()].filter(importsTestApi)) {
    const entry = entryOf(chainOf(module, modules));
    if (entry) shareable.set(entry, false);
  }
  for (const module of modules.values()) {
    const chain = chainOf(module, modules);
    const barrel = needed.has(module.id)
      ? undefined
      : chain.find(({ id, record }) => !needed.has(id) && isBarrel(record));
    if (barrel) add('barrel', projectPath(worker.settings.root, barrel.id), module.ms);
    // A shared package is loaded before the DOM, and one that a set-up module loads has to act on each file.
    const entry = hasDom || chain[0]!.id !== path ? undefined : entryOf(chain);
    if (entry && loadedBefore.has(module.id) && getOrCreate(shareable, entry, () => canBeShared(entry, worker)))
      add('shared', entry.specifier!, module.ms);
    const dom = hasDom ? chain.map(({ id }) => packageOf(id)).find((name) => DOM_LIBRARIES.has(name)) : undefined;
    if (dom && loadedBefore.has(module.id)) add('environment', dom, module.ms);
    loadedBefore.add(module.id);
  }
  return [...savings.values()];
}
