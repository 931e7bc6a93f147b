import { realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { SCRIPT_PATTERN, findFiles } from '../runner/discover.js';
import { describePlace, hosting, processWide } from '../store/host.js';
import { DETAILS } from '../store/registration.js';
import { Store, tests } from '../store/store.js';
import type { Entry } from '../store/types.js';
import { ownModule } from '../support/library.js';
import { cacheFolderOf, findRoot, projectPath, statOf } from '../support/paths.js';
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
    for (const file of files) {
      host.entry = realpathSync.native(file);
      await host.loader.import(file);
    }
  } finally {
    hosting.host = outer;
  }
  assertUniqueIds();
  return Store.registered;
}
