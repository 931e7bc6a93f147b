// Finds Jest's manual mocks. Each is known by its path below `__mocks__`, wherever that folder is.
import { readdirSync } from 'node:fs';
import { extname, join, sep } from 'node:path';
import type { CompatSettings } from '../protocol.js';

const UNSEEN = /^(?:node_modules|\.git|\.hg|\.sl)$/;

function collectFiles(folder: string, isInMocks: boolean, found: string[]): string[] {
  try {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      if (entry.isFile() && isInMocks) found.push(join(folder, entry.name));
      else if (entry.isDirectory() && !UNSEEN.test(entry.name))
        collectFiles(join(folder, entry.name), isInMocks || entry.name === '__mocks__', found);
    }
  } catch {
    // Jest too passes over a folder that it cannot read.
  }
  return found;
}

export function withNamedMocks(compat: CompatSettings | undefined): CompatSettings | undefined {
  const { mockSearch, resolution } = compat?.old ?? {};
  if (!compat || !mockSearch) return compat;
  const ignored = mockSearch.ignoredPatterns.map((pattern) => new RegExp(pattern));
  const files = mockSearch.folders.flatMap((folder) =>
    collectFiles(folder, folder.split(sep).includes('__mocks__'), []),
  );
  const entries = files
    // Of two mocks with one name, the one nearest to the top wins.
    .sort((one, other) => other.split(sep).length - one.split(sep).length || (one < other ? -1 : 1))
    .flatMap((file) => {
      const [path, ending] = [file.replaceAll(sep, '/'), extname(file)];
      if (!resolution?.endings.includes(ending) || ignored.some((pattern) => pattern.test(path))) return [];
      return [[path.slice(path.indexOf('/__mocks__/') + '/__mocks__/'.length, -ending.length), file] as const];
    });
  const ofFolders = entries
    .filter(([name]) => name.endsWith('/index'))
    .map(([name, file]) => [name.slice(0, -'/index'.length), file]);
  return { ...compat, old: { ...compat.old, namedMocks: Object.fromEntries([...ofFolders, ...entries]) } };
}
