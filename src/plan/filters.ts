// Reads the filters of the command line, and finds the files that they leave to be loaded.
import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Filter } from '../protocol.js';
import { projectPrefix } from '../support/file-key.js';
import { isUnder, pathHolds, projectPath, statOf } from '../support/paths.js';

/** A path counts from the working folder, or else from the root. */
function testPath(text: string, root: string, files: string[]): string | undefined {
  const paths = [resolve(text), resolve(root, text)].filter((path) => statOf(path));
  return [...paths, ...paths.map((path) => realpathSync.native(path))]
    .map((path) => projectPath(root, path))
    .find((path) => files.some((file) => isUnder(file, path)));
}

function readFilter(text: string, root: string, files: string[], pathWords: string[] = []): Filter {
  if (pathWords.includes(text)) return { text, isPartOfPath: true };
  const path = testPath(text, root, files);
  if (path !== undefined) return { text, path };
  const [, file, line] = /^(.+?):(\d+)(?::\d+)?$/.exec(text) ?? [];
  const linePath = file === undefined ? undefined : testPath(file, root, files);
  return linePath === undefined ? { text } : { text, path: linePath, line: Number(line) };
}

/** The filters that are no path, and yet a part of one. Only the tests can tell whether they are names. */
export function wordsInPaths(filters: Filter[], files: string[]): string[] {
  // "store-run run" is a habit from other runners. It must not quietly run only prune.ts.
  return filters
    .filter(({ text, path }) => path === undefined && text !== 'run' && files.some((file) => pathHolds(file, text)))
    .map(({ text }) => text);
}

/** A filter may start with the name of a project in brackets, as an id does. */
export function readProjectFilter(
  text: string,
  root: string,
  files: string[],
  projects: string[],
  pathWords?: string[],
): Filter {
  const project = projects.find((name) => `${text} `.startsWith(projectPrefix(name)));
  if (project === undefined) return readFilter(text, root, files, pathWords);
  const rest = text.slice(projectPrefix(project).length);
  return { ...(rest === '' ? { path: '' } : readFilter(rest, root, files)), text, project };
}

/** A name may be in any file, whereas a path or an id tells which file to load. */
export function filesToLoad(filters: Filter[], files: string[]): string[] {
  if (filters.length === 0) return files;
  const known = new Set(files);
  const wanted = new Set<string>();
  for (const { text, project, path, isPartOfPath } of filters) {
    const fileOfId = text.slice(projectPrefix(project).length).split('::')[0]!;
    if (path !== undefined) for (const file of files.filter((one) => isUnder(one, path))) wanted.add(file);
    else if (isPartOfPath) for (const file of files.filter((one) => pathHolds(one, text))) wanted.add(file);
    else if (known.has(fileOfId)) wanted.add(fileOfId);
    else return files;
  }
  return files.filter((file) => wanted.has(file));
}
