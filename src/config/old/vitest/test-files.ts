// Which files Vitest takes for tests.
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { library } from '../../../support/library.js';
import { foldersUpward } from '../../../support/paths.js';
import type { TestFileRules } from '../old-config.js';
import type { Flags } from './flags.js';
import type { VitestProject } from './projects.js';
import type { Reading } from './reading.js';
import { listOf } from './vite-config.js';
import { escapeRegex } from '../../../support/escape-regex.js';

const slashed = (path: string): string => path.split(sep).join('/');

/** Makes a glob absolute. It may start with `./` or `../`. */
export function globFrom(folder: string, glob: string): string {
  if (isAbsolute(glob)) return glob;
  const [steps] = /^(?:\.\.?(?:\/+|$))*/.exec(glob)!;
  const base = slashed(resolve(folder, steps)).replace(/[()[\]{}!*?+@|]/g, '\\$&');
  return `${base.replace(/\/$/, '')}/${glob.slice(steps.length)}`.replace(/\/$/, '');
}

/** The folder that holds all that a glob can match. */
function folderOf(folder: string, glob: string): string {
  const parts = glob.split('/').slice(0, -1);
  const firstWild = parts.findIndex((part) => /[*?[\]{}()!\\]/.test(part));
  return resolve(folder, (firstWild < 0 ? parts : parts.slice(0, firstWild)).join('/'));
}

function patternOf(text: string): string {
  return escapeRegex(slashed(text));
}

/** A filter is any part of the path from `folder`, or the start of an absolute path. */
function patternsOfFilter(filter: string, folder: string, cwd: string): string[] {
  const asPath = relative(folder, resolve(cwd, filter));
  const parts = [filter, asPath && filter.endsWith('/') ? `${asPath}/` : asPath];
  const inside = parts.map((part) => `^${patternOf(folder)}/.*${patternOf(part)}`);
  return isAbsolute(filter) ? [...inside, `^${patternOf(filter)}`] : inside;
}

/** The deepest folder that holds all of these. */
function commonFolder([first = '', ...others]: string[]): string {
  const holds = (folder: string) => (other: string) => !relative(folder, other).startsWith('..');
  return [...foldersUpward(first)].find((folder) => others.every(holds(folder))) ?? first;
}

/** A glob that matches a folder leaves out all that is in it, but only below the folder where the search starts. */
function withFolderContents(glob: string, base: string, start: string): string[] {
  const absolute = globFrom(base, glob);
  if (absolute.endsWith('/**')) return [absolute];
  const isMatch = library<typeof import('picomatch')>('picomatch')(absolute, { dot: true });
  if (![...foldersUpward(start)].some((folder) => isMatch(slashed(folder)))) return [absolute, `${absolute}/**`];
  return glob.startsWith('**/') ? [absolute, `${globFrom(start, glob)}/**`] : [absolute];
}

export function testFilesOf(
  { request }: Reading,
  project: VitestProject,
  flags: Flags,
  excludedByFlag: string[],
): TestFileRules {
  const { test, root } = project;
  // Vitest takes `dir` from the working folder, and not from the project's root.
  const folder = test.dir ? resolve(request.root, test.dir) : root;
  const isNegated = (glob: string): boolean => glob.startsWith('!') && !glob.startsWith('!(');
  const [included, inSource] = [listOf(test.include), listOf(test.includeSource)];
  const absolute = (globs: string[]): string[] =>
    globs.filter((glob) => glob && !isNegated(glob)).map((glob) => globFrom(folder, glob));
  const negated = [...included, ...inSource].filter(isNegated).map((glob) => glob.slice(1));
  const excluded = [...listOf(test.exclude), ...excludedByFlag, ...negated].filter((glob) => glob && !isNegated(glob));
  const folders = [
    ...new Set([...included, ...inSource].filter((glob) => !isNegated(glob)).map((glob) => folderOf(folder, glob))),
  ];
  const isTypesOnly = test.typecheck?.enabled && test.typecheck.only;
  return {
    folders: isTypesOnly ? [] : folders.filter((one) => !folders.some((other) => one.startsWith(other + sep))),
    globs: absolute(included),
    ignoredGlobs: excluded.flatMap((glob) => withFolderContents(glob, folder, commonFolder(folders))),
    pathPatterns: flags.filters.flatMap((filter) => patternsOfFilter(filter, folder, request.root)),
    matchesDotNames: true,
    ...(inSource.length > 0 && { inSource: { globs: absolute(inSource), text: 'import.meta.vitest' } }),
  };
}
