// Finds the paths outside the root where a change may fix a failed load. The load stopped before it could record them.
import { readFileSync, readdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { foldersUpward, isFile, isInPackage, listingOf } from '../support/paths.js';

function linksIn(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = join(folder, entry.name);
      return entry.isSymbolicLink() ? [path] : entry.name.startsWith('@') ? linksIn(path) : [];
    });
  } catch {
    return [];
  }
}

function stringsIn(value: unknown): string[] {
  return typeof value === 'string' ? [value] : Object.values(value ?? {}).flatMap(stringsIn);
}

/** The manifest of a linked package, and the folders that its build puts its entry points in. */
function entriesOf(link: string): string[] {
  const paths: string[] = [];
  try {
    const folder = realpathSync.native(link);
    if (isInPackage(folder)) return [];
    paths.push(join(folder, 'package.json'));
    const { main = 'index.js', exports } = JSON.parse(readFileSync(paths[0]!, 'utf8')) as Record<string, unknown>;
    paths.push(...stringsIn([main, exports]).map((entry) => listingOf(dirname(join(folder, entry)))));
  } catch {
    // The link leads nowhere, or it is the manifest that needs mending.
  }
  return paths;
}

export function recoveryPaths(root: string, messages: string[]): string[] {
  if (messages.length === 0) return [];
  const named = messages.flatMap((message) => message.match(/(?<!\S)(?:[A-Z]:)?[\\/][^\n:]*?\.json\b/g) ?? []);
  const links = [...foldersUpward(root)].flatMap((folder) => linksIn(join(folder, 'node_modules')));
  return [...named.filter(isFile), ...links.flatMap(entriesOf)];
}
