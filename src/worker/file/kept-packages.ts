// Gives a file the worker's own copy of a package that is slow to evaluate and can be put back afterwards.
import type { Loan } from '../../compat/dom/types.js';
import type { FileSession } from '../../store/session.js';
import { getOrCreate } from '../../support/maps.js';
import { withOriginalMethods, withOriginals } from '../../support/originals.js';
import { compatInstaller } from './compat-installer.js';

const BORROWERS = { jsdom: 'borrowJsdom', 'aria-query': 'borrowAriaTables' } as const;
/** A file of one of these, and not of a package that is installed below it. */
const IN_PACKAGE = /[\\/]node_modules[\\/](jsdom|aria-query)[\\/](?!node_modules[\\/])/;

const { apply } = Reflect;
const { exec } = RegExp.prototype;

/** The folders whose packages could not be loaded that way. The usual loader reports what is wrong with them. */
const broken = new Set<string>();

function borrow(name: keyof typeof BORROWERS, folder: string, file: FileSession): Loan | null {
  try {
    return (broken.has(folder) ? null : withOriginals(() => compatInstaller()[BORROWERS[name]](folder, file))) ?? null;
  } catch {
    broken.add(folder);
    return null;
  }
}

export function lendKeptPackages(file: FileSession): void {
  const loans = new Map<string, Loan | null>();
  // A test may have patched any method, and this is asked about every module.
  const find = (path: string): RegExpExecArray | null => apply(exec, IN_PACKAGE, [path]);
  file.modules.borrowFrom((path, importer) => {
    const match = find(path) ?? find(importer);
    if (!match) return undefined;
    return withOriginalMethods(() => {
      const folder = match.input.slice(0, match.index + match[0].length);
      const loan = getOrCreate(loans, folder, () => borrow(match[1] as keyof typeof BORROWERS, folder, file));
      return loan?.(path, importer);
    });
  });
}
