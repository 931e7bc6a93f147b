import { ownModule } from '../../support/library.js';

/** Loaded at its first use, so that a run without --compat does not pay for it. */
export const compatInstaller = (): typeof import('../../compat/install.js') => ownModule('compat-install');
