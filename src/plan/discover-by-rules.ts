// Finds the test files by the rules of an old runner, in one order on every machine.
import { isAbsolute, join, posix, resolve, sep } from 'node:path';
import type FastGlob from 'fast-glob';
import type Picomatch from 'picomatch';
import { DEFAULT_INCLUDE } from '../config/patterns.js';
import type { TestFileRules } from '../config/test-file-rules.js';
import { recallDiscovery, rememberDiscovery } from '../history/past-discovery.js';
import { readText } from '../support/files.js';
import { library } from '../support/library.js';
import { projectPath } from '../support/paths.js';
import { findFiles, withContents, withoutDuplicateLinks, type Discovery } from './discover.js';
import { FolderWalk } from './folder-walk.js';

/** Set by the build. */
declare const BUILD_ID: string;

interface Search {
  exclude: string[];
  cacheFolder?: string;
  /** Whether the files under testing/ that use store-run are tests too. */
  addsOwnTests: boolean;
}

const withSlashes = (path: string): string => path.replaceAll(sep, '/');

/** Tests absolute paths against globs that are absolute or start at `root`. */
function matcherOf(root: string, globs: string[], dot: boolean): (path: string) => boolean {
  const picomatch = library<typeof Picomatch>('picomatch');
  const matchers = globs.map((glob) => {
    const isMatch = picomatch(glob.replace(/^\.\//, ''), { dot });
    return (path: string) => isMatch(isAbsolute(glob) ? path : projectPath(root, path));
  });
  return (path) => matchers.some((matches) => matches(path));
}

function filesByRules(root: string, rules: TestFileRules, walk: FolderWalk): string[] {
  const { folders, globs = [], ignoredGlobs = [], matchesDotNames: dot, endings, inSource } = rules;
  const glob = library<typeof FastGlob>('fast-glob');
  const [regexes, ignored] = [rules.regexes, rules.ignoredRegexes].map((all) => (all ?? []).map((one) => RegExp(one)));
  const wanted = rules.pathPatterns?.map((one) => new RegExp(one, 'i')) ?? [];
  const common = { absolute: true, dot, fs: walk.fs, suppressErrors: true };
  const byGlobs = (patterns: string[]): string[] =>
    glob
      .sync(patterns, { ...common, cwd: root, ignore: ['**/node_modules/**', '**/.git/**', ...ignoredGlobs] })
      .filter((path) => folders.some((folder) => path.startsWith(posix.join(withSlashes(folder), '/'))));
  const ignore = ['**/node_modules/**', '**/.{git,hg,sl}/**'];
  const byRegexes = (regexes!.length > 0 ? folders : [])
    .flatMap((cwd) => glob.sync('**', { ...common, cwd, ignore, followSymbolicLinks: false }))
    .filter((path) => regexes!.some((regex) => regex.test(path)));
  const inSources = inSource ? byGlobs(inSource.globs).filter((path) => readText(path).includes(inSource.text)) : [];
  // What the files hold decides, which the listings of folders do not show.
  if (inSource) walk.isRecorded = false;
  const isIgnored = matcherOf(root, ignoredGlobs, true);
  return [...byGlobs(globs), ...byRegexes, ...inSources]
    .filter((path) => !endings || endings.some((ending) => path.endsWith(`.${ending}`)))
    .filter((path) => !isIgnored(path) && !ignored!.some((regex) => regex.test(path)))
    .filter((path) => wanted.length === 0 || wanted.some((regex) => regex.test(path)))
    .concat(rules.paths ?? []);
}

function oldFiles(root: string, all: TestFileRules[], { exclude, cacheFolder }: Search): Discovery {
  const cacheKey = JSON.stringify([BUILD_ID, root, all, exclude]);
  const recalled = recallDiscovery(cacheFolder, cacheKey);
  if (recalled) return { files: recalled, realPaths: {} };

  const walk = new FolderWalk();
  const isExcluded = matcherOf(root, withContents(exclude), true);
  const found = all.flatMap((rules) => filesByRules(root, rules, walk)).filter((path) => !isExcluded(path));
  const files = [...new Set(found.map((path) => projectPath(root, join(path))))].sort();
  if (!walk.isRecorded) return withoutDuplicateLinks(root, files);
  if (files.length > 0) rememberDiscovery(cacheFolder, cacheKey, [...walk.listings], files);
  return { files, realPaths: {} };
}

export function findByRules(root: string, all: TestFileRules[], search: Search): Discovery {
  const old = oldFiles(root, all, search);
  if (!search.addsOwnTests) return old;
  const own = findFiles(root, [DEFAULT_INCLUDE], search.exclude).files;
  // An old suite may keep its helpers in a folder of that name. A test may get `Store` through one of the others.
  if (!own.some((file) => /['"]store-run['"]|\bStore\(/.test(readText(resolve(root, file))))) return old;
  return withoutDuplicateLinks(root, [...new Set([...old.files, ...own])]);
}
