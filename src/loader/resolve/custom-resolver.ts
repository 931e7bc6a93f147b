// Asks the module that Jest's option `resolver` names.
import { dirname, join, sep } from 'node:path';
import type { OldResolution } from '../../protocol.js';
import { installedManifest } from '../../support/installed.js';
import { library, nativeRequire } from '../../support/library.js';
import { nothingObserved, startObserving } from '../../support/observe-reads.js';
import { isFile, isInPackage } from '../../support/paths.js';
import { codedError } from '../../support/source-error.js';
import { readJsonObject } from '../config/json-file.js';

type Manifest = Record<string, unknown>;

interface Options {
  basedir: string;
  conditions?: string[];
  packageFilter?(manifest: Manifest, folder: string): Manifest;
}

type Resolve = (specifier: string, options: Options) => string | undefined;

/** A filter is there to choose another entry of a package, by taking its `exports` away. */
function filtered(specifier: string, { basedir, packageFilter }: Options): string {
  const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
  const path = packageFilter && /^[@\w]/.test(name) ? installedManifest(name, basedir) : undefined;
  if (!path) return specifier;
  const { exports, main } = packageFilter!(readJsonObject(path), dirname(path));
  if (exports) return specifier;
  return join(dirname(path), specifier.slice(name.length) || (typeof main === 'string' ? main : sep));
}

/** The module may keep a function of node:fs, so it is always observed into the same object. */
const observed = nothingObserved();
/** The files that it has read and may remember, such as its own modules and a map of names. */
const remembered = new Set<string>();

function loadObserved(path: string): unknown {
  const stop = startObserving(observed, false);
  try {
    return nativeRequire(path);
  } finally {
    stop();
  }
}

/** Adds to `missed` what the module looks at during `ask`. */
export function recordingReads(missed: string[], ask: () => string): string {
  const stop = startObserving(observed, false);
  let answer: string | undefined;
  try {
    return (answer = ask());
  } finally {
    stop();
    for (const path of observed.paths) {
      if (isInPackage(path) || path === answer) continue;
      if (isFile(path)) remembered.add(path);
      else missed.push(path);
    }
    observed.paths.clear();
    missed.push(...remembered);
  }
}

/** `find` is our own way to resolve, which the module gets as `defaultResolver`. */
export function askCustomResolver(rules: OldResolution, specifier: string, options: Options, find: Resolve): string {
  const { path, rootDir } = rules.resolver!;
  const exports = library<Resolve | { sync?: Resolve }>(path, loadObserved);
  const resolve = typeof exports === 'function' ? exports : exports.sync;
  const defaultResolver = (request: string, given: Options): string => {
    const found = find(filtered(request, given), given);
    if (found) return found;
    throw codedError('MODULE_NOT_FOUND', `Cannot find module '${request}' from '${given.basedir}'`);
  };
  const all = {
    ...options,
    defaultResolver,
    extensions: rules.endings,
    moduleDirectory: rules.moduleFolders,
    paths: rules.searchPaths,
    rootDir,
  };
  return (resolve ?? defaultResolver)(specifier, all) ?? '';
}
