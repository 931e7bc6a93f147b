import { realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { SCRIPT_PATTERN } from '../config/patterns.js';
import { findFiles } from '../plan/discover.js';
import { describePlace, hosting, processWide } from '../store/host.js';
import { DETAILS } from '../store/registration.js';
import type { Modules } from '../store/session.js';
import { Store, tests } from '../store/store.js';
import type { Entry } from '../store/types.js';
import { ownModule } from '../support/library.js';
import { cacheFolderOf, findRoot, projectPath, statOf } from '../support/paths.js';
import { FileModules } from './file-modules.js';
import { ModuleHost } from './module-host.js';

/** A folder is looked for from the working folder first, and then from the project's root. */
function findFolder(folder: string, root: string): string {
  const found = [resolve(folder), resolve(root, folder)].find((path) => statOf(path)?.isDirectory());
  if (found) return realpathSync.native(found);
  throw new Error(`collect() cannot find the folder ${resolve(folder)}. Create it, or correct the path.`);
}

function assertUniqueIds(): void {
  const places = new Map<string, string>();
  for (const entry of tests.entries) {
    const place = describePlace(entry[DETAILS].declaration.place);
    const earlier = places.get(entry.id);
    if (earlier) throw new Error(`Two tests have the id "${entry.id}": ${earlier} and ${place}. Rename one of them.`);
    places.set(entry.id, place);
  }
}

/**
 * Gives a test file its own instances of the modules that it has yet to run. Call the returned function to undo that.
 */
function isolateModules({ loader: { graph }, testFiles }: ModuleHost): () => void {
  const shared = graph.records;
  const restore = graph.forgetModules();
  for (const [id, record] of shared) {
    if (record.status !== 'done') shared.delete(id);
    if (record.status !== 'done' || testFiles.has(id)) graph.records.set(id, record);
  }
  return () => {
    // A test file registers its tests, so it runs once whoever imports it.
    for (const [id, record] of graph.records) if (testFiles.has(id)) shared.set(id, record);
    graph.mocks.clear();
    restore();
  };
}

async function importFile(host: ModuleHost, path: string): Promise<void> {
  let restoreModules: (() => void) | undefined;
  host.entry = path;
  host.modulesToMock = (): Modules => {
    // The file gets its own modules, so that its mocks reach no other file.
    restoreModules ??= isolateModules(host);
    return new FileModules(host.loader, path);
  };
  try {
    await host.loader.import(path);
  } finally {
    restoreModules?.();
  }
}

export async function collectFolder(folder: string): Promise<readonly Entry[]> {
  const path = findFolder(folder, findRoot(process.cwd()));
  const root = findRoot(path, process.cwd());
  const provided = new Map([['store-run', () => ownModule('index')]]);
  // One loader, so that a second call evaluates no module again.
  const host = processWide(
    'collector',
    () => new ModuleHost({ root, provided, cacheFolder: cacheFolderOf(root), nativePackages: true }),
  );
  const files = findFiles(path, [SCRIPT_PATTERN], []).files.map((file) => join(path, file));
  for (const file of files) host.testFiles.set(realpathSync.native(file), projectPath(root, file));

  const outer = hosting.host;
  hosting.host = host;
  try {
    host.loader.codes.refresh();
    for (const file of files) await importFile(host, realpathSync.native(file));
  } finally {
    hosting.host = outer;
  }
  assertUniqueIds();
  return Store.registered;
}
