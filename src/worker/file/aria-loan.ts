// Gives a file the worker's own copy of aria-query. The code for that is loaded when a file first asks for the package.
import { join, sep } from 'node:path';
import type { Loan } from '../../compat/dom/aria-tables.js';
import type { FileSession } from '../../store/session.js';
import { getOrCreate } from '../../support/maps.js';
import { withOriginalMethods, withOriginals } from '../../support/originals.js';
import { compatInstaller } from './compat-installer.js';

const FOLDER = join(sep, 'node_modules', 'aria-query', sep);
const CODE_FOLDER = join(FOLDER, 'lib', sep);

const { apply } = Reflect;
const { lastIndexOf } = String.prototype;

function borrow(folder: string, file: FileSession): Loan | null {
  try {
    return withOriginals(() => compatInstaller().borrowAriaTables(folder, file)) ?? null;
  } catch {
    return null; // The usual loader reports what is wrong with the package.
  }
}

export function lendAriaTables(file: FileSession): void {
  const loans = new Map<string, Loan | null>();
  file.modules.borrowFrom((path, importer) => {
    // A test may have patched any method, and this is asked about every module.
    const at = apply(lastIndexOf, path, [CODE_FOLDER]);
    if (at < 0) return undefined;
    return withOriginalMethods(() => {
      const folder = path.slice(0, at) + FOLDER;
      return getOrCreate(loans, folder, () => borrow(folder, file))?.(path, importer);
    });
  });
}
