// The packages of a workspace, for a script that runs in several of them.
import { dirname, join } from 'node:path';
import type FastGlob from 'fast-glob';
import type Yaml from 'yaml';
import { readText } from '../../../support/files.js';
import { library } from '../../../support/library.js';
import { foldersUpward, isFile, projectPath } from '../../../support/paths.js';
import { manifestIn } from '../../old-runners.js';
import { wildcardRegex } from './shell.js';

function patternsIn(folder: string, sources: string[]): string[] | undefined {
  const file = join(folder, 'pnpm-workspace.yaml');
  sources.push(file);
  const { workspaces } = manifestIn(folder) as { workspaces?: string[] | { packages?: string[] } };
  try {
    if (isFile(file)) return (library<typeof Yaml>('yaml').parse(readText(file)) as { packages?: string[] }).packages;
  } catch {
    return undefined;
  }
  return Array.isArray(workspaces) ? workspaces : workspaces?.packages;
}

/** Gives nothing if the packages cannot be known. A filter is a name or a path, with wildcards, or "!" and one of them. */
export function workspaceFolders(start: string, filters: string[], sources: string[]): string[] | undefined {
  const top = [...foldersUpward(start)].find((folder) => patternsIn(folder, sources));
  // These select by the history of git or by dependencies.
  if (!top || filters.some((filter) => /\.\.\.|[[{^]/.test(filter))) return undefined;
  const manifests = patternsIn(top, [])!.map((glob) =>
    glob.startsWith('!') ? glob : `${glob.replace(/\/$/, '')}/package.json`,
  );
  const folders = library<typeof FastGlob>('fast-glob')
    .sync(manifests, { cwd: top, ignore: ['**/node_modules/**'] })
    .sort()
    .map((path) => dirname(join(top, path)));
  const matches = (folder: string, filter: string): boolean => {
    const name = String(manifestIn(folder).name);
    const pattern = wildcardRegex(filter.replace(/^!?(?:\.\/)?|\/$/g, ''), '');
    return [name, name.replace(/^@.*\//, ''), projectPath(start, folder)].some((one) => pattern.test(one));
  };
  const [unwanted, wanted] = [true, false].map((isNot) => filters.filter((one) => one.startsWith('!') === isNot));
  return folders
    .filter((folder) => wanted!.length === 0 || wanted!.some((filter) => matches(folder, filter)))
    .filter((folder) => !unwanted!.some((filter) => matches(folder, filter)));
}
