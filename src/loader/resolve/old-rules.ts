// The parts of Jest's way to find a module that Node does not have: its name map, and its folders of modules.
import { isAbsolute, join } from 'node:path';
import type { OldResolution } from '../../protocol.js';
import { foldersUpward, statOf } from '../../support/paths.js';

/** Test files, set-up files and manual mocks are loaded by such paths, which Jest never maps. */
const SCRIPT = /\.[cm]?[jt]sx?$/;

export class OldRules {
  readonly #rules: OldResolution;
  readonly #nameMap: [RegExp, string[]][];

  constructor(rules: OldResolution) {
    this.#rules = rules;
    this.#nameMap = rules.nameMap.map(([pattern, targets]) => [new RegExp(pattern), targets]);
  }

  /** The specifiers to try in the place of this one, if a pattern matches it. */
  mapped(specifier: string): { pattern: RegExp; targets: string[] } | undefined {
    if (specifier.startsWith('data:') || (isAbsolute(specifier) && SCRIPT.test(specifier))) return undefined;
    for (const [pattern, targets] of this.#nameMap) {
      const groups = pattern.exec(specifier);
      if (!groups) continue;
      const fill = (target: string): string => target.replace(/\$(\d+)/g, (_, at: string) => groups[Number(at)] ?? '');
      return { pattern, targets: targets.map(fill) };
    }
    return undefined;
  }

  /** The paths that a package's name may stand for, before and after the installed package of that name. */
  placesOf(specifier: string, folder: string): { before: string[]; after: string[] } {
    const { moduleFolders, searchPaths } = this.#rules;
    const [before, after]: [string[], string[]] = [[], []];
    const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
    let places = before;
    for (const above of moduleFolders.join() === 'node_modules' ? [] : foldersUpward(folder)) {
      for (const one of moduleFolders) {
        if (isAbsolute(one) && above !== folder) continue;
        const base = isAbsolute(one) ? one : join(above, one);
        if (one !== 'node_modules') places.push(join(base, specifier));
        else if (statOf(join(base, name))) places = after;
      }
    }
    return { before, after: [...after, ...searchPaths.map((path) => join(path, specifier))] };
  }
}
