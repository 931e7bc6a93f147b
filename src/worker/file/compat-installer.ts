import type { FileSession } from '../../store/session.js';
import { readText } from '../../support/files.js';
import { ownModule } from '../../support/library.js';

/** Loaded at its first use, so that a run without --compat does not pay for it. */
export const compatInstaller = (): typeof import('../../compat/install.js') => ownModule('compat-install');

/** A quick look, so that the code which reads the comment is loaded only for a file that may have one. */
export function mayWantDom({ settings, path }: FileSession): boolean {
  if (settings.compat || settings.environment) return true;
  try {
    return /@(?:jest|vitest)-environment\s/.test(readText(path));
  } catch {
    return false; // The import says why the file cannot be read.
  }
}
