// The ways in which Jest fills in `<rootDir>`.
import { createRequire } from 'node:module';
import { isAbsolute, join, resolve, sep } from 'node:path';
import { isRelative } from '../../../support/node-flags.js';
import { escapeRegex } from '../../../support/escape-regex.js';

const TAG = '<rootDir>';

export function withRootDir(rootDir: string, text: string): string {
  return text.startsWith(TAG) ? resolve(join(rootDir, text.slice(TAG.length))) : text;
}

export function pathFrom(rootDir: string, path: string): string {
  return resolve(rootDir, withRootDir(rootDir, path));
}

/** An absolute path, or the name of a package as it is. */
export function moduleFrom(rootDir: string, specifier: string): string {
  const filled = withRootDir(rootDir, specifier);
  return isRelative(filled) || isAbsolute(filled) ? resolve(rootDir, filled) : filled;
}

/** Regular expressions for paths with forward slashes. */
export function regexesFrom(rootDir: string, patterns: (string | RegExp)[] = []): string[] {
  const root = escapeRegex(rootDir.replaceAll(sep, '/'));
  return patterns.map((one) => (typeof one === 'string' ? one : one.source).replaceAll(TAG, () => root));
}

export function globFrom(rootDir: string, glob: string): string {
  const [, negation, rest] = /^(!?)<rootDir>(.*)$/s.exec(glob) ?? [];
  if (rest === undefined) return glob.replace(/\\(?![$()+.?[\]^{}])/g, '/');
  // Jest leaves the tag in a negated glob, which then excludes nothing.
  if (negation) return glob;
  const [, above = '', below = ''] = /^((?:\/\.\.?(?=\/))*)\/?(.*)$/s.exec(rest)!;
  const folder = join(rootDir, above).replaceAll(sep, '/').replace(/\/$/, '');
  return `${folder.replace(/[()*{}[\]!?]/g, '\\$&')}/${below}`;
}

/** A worker resolves a package's name from the working folder, and Jest from `rootDir`. */
export function moduleOf(root: string | undefined, rootDir: string, specifier: string): string {
  const module = moduleFrom(rootDir, specifier);
  if (isAbsolute(module) || rootDir === root) return module;
  try {
    return createRequire(join(rootDir, 'package.json')).resolve(module);
  } catch {
    return module;
  }
}
