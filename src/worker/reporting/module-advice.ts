// What to do about an import that leads nowhere.
import { readdirSync } from 'node:fs';
import { basename, dirname, extname, relative, resolve, sep } from 'node:path';
import { installedManifest } from '../../support/installed.js';
import { withRealFiles } from '../../support/originals.js';
import { statOf } from '../../support/paths.js';
import { didYouMean } from '../../support/suggest.js';

const NOT_FOUND = /^Cannot find module '(.+)' (?:imported|required) from ([^:\n]+)(?:\n|$)/;
const PACKAGE_NAME = /^(?:@[\w.-]+\/)?\w[\w.-]*(?=\/|$)/;
/** These get the advice about --compat. */
const OLD_RUNNERS = /^(?:vitest|mocha|@jest\/globals|@testdeck\/)/;

const stemOf = (path: string): string => basename(path, extname(path));

/** The file that was probably meant: one with a like name, or one that the path names from a folder further up. */
function nearbyFile(root: string, specifier: string, importer: string): string | undefined {
  const from = dirname(importer);
  const bare = specifier.replace(/^(?:\.\.?\/)+/, '');
  const paths = [resolve(from, specifier)];
  for (let folder = from; folder.startsWith(root) && folder !== dirname(folder); folder = dirname(folder))
    paths.push(resolve(folder, bare));
  for (const path of paths.filter((one) => statOf(dirname(one))?.isDirectory())) {
    const stems = readdirSync(dirname(path))
      .filter((name) => resolve(dirname(path), name) !== importer)
      .map(stemOf);
    const stem =
      path === paths[0]
        ? /"(.*)"/.exec(didYouMean(stemOf(path), stems))?.[1]
        : stems.find((one) => one === stemOf(path));
    if (stem === undefined || (path === paths[0] && stem === stemOf(path))) continue;
    const found = relative(from, resolve(dirname(path), stem + extname(path))).replaceAll(sep, '/');
    return found.startsWith('../') ? found : `./${found}`;
  }
  return undefined;
}

export function moduleAdvice(root: string, message: string): string | undefined {
  const [, specifier, importer] = NOT_FOUND.exec(message) ?? [];
  if (specifier === undefined || OLD_RUNNERS.test(specifier)) return undefined;
  return withRealFiles(() => {
    const path = resolve(root, importer!);
    if (specifier.startsWith('.')) {
      const found = nearbyFile(root, specifier, path);
      return found && `Did you mean '${found}'?`;
    }
    const name = PACKAGE_NAME.exec(specifier)?.[0];
    if (/^[@~#$]\//.test(specifier) || (name && statOf(resolve(root, name))))
      return 'If that is an alias, put it under "paths" in tsconfig.json, or under "alias" in the config.';
    return name && !installedManifest(name, dirname(path)) ? `The package ${name} is not installed.` : undefined;
  });
}
