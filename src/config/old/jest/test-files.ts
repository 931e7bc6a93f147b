// Which files Jest takes for tests.
import { isAbsolute, resolve, sep } from 'node:path';
import type Picomatch from 'picomatch';
import { library } from '../../../support/library.js';
import { statOf } from '../../../support/paths.js';
import { UsageError } from '../../../support/usage-error.js';
import type { TestFileRules } from '../old-config.js';
import { escapeRegex } from '../../../support/escape-regex.js';
import { globFrom, pathFrom, regexesFrom } from './root-dir.js';
import type { LoadedConfig, Reading } from './types.js';

/** Jest does not even see the files in these folders. */
const UNSEEN = '/(?:node_modules|\\.git|\\.hg|\\.sl)/';

/** One expression for a list of globs, of which the last that speaks of a path decides. */
export function regexOfGlobs(globs: string[]): string {
  const picomatch = library<typeof Picomatch>('picomatch');
  const parsed = globs.map((glob) => {
    const { source, state } = picomatch.makeRe(glob, { dot: true }, false, true) as RegExp & {
      state: { negated: boolean; negatedExtglob?: boolean };
    };
    return { source, isNegated: state.negated || state.negatedExtglob };
  });
  let kept = parsed.every(({ isNegated }) => isNegated) ? '' : '(?!)';
  // The expression of a negated glob matches the paths that it lets through.
  for (const { source, isNegated } of parsed) kept = isNegated ? `(?=${source})${kept}` : `(?:(?=${source})|${kept})`;
  return `^${kept}`;
}

export function rootsOf({ request }: Reading, { config, rootDir, source }: LoadedConfig): string[] {
  return (config.roots ?? [rootDir]).map((root) => {
    const folder = pathFrom(rootDir, root);
    request.dependOn(folder);
    if (statOf(folder)?.isDirectory()) return folder;
    throw new UsageError(`"roots" in ${source} names ${root}, which is not a folder.`);
  });
}

/** The patterns after `jest` in the test script. */
function pathPatternsOf({ request, major, flags }: Reading, rootDir: string): string[] | undefined {
  const asRegex = (path: string): string => escapeRegex(path.replaceAll(sep, '/'));
  return flags.testPathPatterns?.flatMap((pattern) => {
    const exact = `^${asRegex(resolve(request.root, pattern))}$`;
    if (flags.runTestsByPath) return [exact];
    // The path of a test file is taken as it is, whatever characters it has.
    if (major < 30 || isAbsolute(pattern)) return [pattern, exact];
    return [pattern.replace(/^(?:\.\/|\^(?!\/))/, () => `^${asRegex(rootDir)}/`), exact];
  });
}

export function testFileRulesOf(reading: Reading, loaded: LoadedConfig): TestFileRules {
  const { config, rootDir, source } = loaded;
  const { testMatch, testPathIgnorePatterns, modulePathIgnorePatterns, moduleFileExtensions } = {
    ...reading.defaults,
    ...config,
  };
  const regexes = [config.testRegex || []].flat().map((one) => (typeof one === 'string' ? one : one.source));
  if (regexes.length > 0 && config.testMatch)
    throw new UsageError(`${source} has both "testMatch" and "testRegex", which Jest refuses. Remove one.`);
  const globs = [testMatch!].flat().map((glob) => globFrom(rootDir, glob));
  return {
    folders: rootsOf(reading, loaded),
    regexes: regexes.length > 0 ? regexes : [regexOfGlobs(globs)],
    pathPatterns: pathPatternsOf(reading, rootDir),
    ignoredRegexes: [UNSEEN, ...regexesFrom(rootDir, [...testPathIgnorePatterns!, ...modulePathIgnorePatterns!])],
    matchesDotNames: true,
    endings: moduleFileExtensions,
  };
}
