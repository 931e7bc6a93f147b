// The one installation of a thread or process, which `register.ts` and `launch.ts` share.
import { Installation } from '../register/install.js';
import type * as ProgramBundle from './program-bundle.js';
import { loadBundle } from './script.js';

export const installation = new Installation((settings, entry) => {
  const bundle = loadBundle<typeof ProgramBundle>('program');
  process.once('exit', () => bundle.saveCode(settings.cacheFolder));
  return new bundle.exports.Program(settings, entry);
});
