// Node does not tell who has set a handler in `require.extensions`, so the preloaded modules are searched for one.
import { basename } from 'node:path';
import { readText } from '../../support/files.js';
import { nativeRequire } from '../../support/library.js';
import { OWN_FOLDER, isFile } from '../../support/paths.js';
import { COMPILER_PACKAGE } from '../../support/preloaded.js';

const SETS_SCRIPT_HANDLER = /extensions\[['"]\.[cm]?[jt]sx?['"]\]\s*=[^=]|(?<!function )\baddHook\)?\(/;

/** Gives a preloaded file that may have set a handler for scripts, and that is no part of a compiler. */
export function findPreloadedScriptHook(): string | undefined {
  const modules = Object.values(nativeRequire.cache).filter((module) => module?.filename) as NodeJS.Module[];
  const ofCompilers = new Set(modules.filter(({ filename }) => COMPILER_PACKAGE.test(filename)));
  // A set also visits the members that are added during the loop.
  for (const module of ofCompilers) for (const child of module.children) ofCompilers.add(child);
  return modules
    .filter((module) => !ofCompilers.has(module))
    .map(({ filename }) => filename)
    .filter((file) => !file.startsWith(OWN_FOLDER) && !basename(file).startsWith('.pnp.') && isFile(file))
    .find((file) => SETS_SCRIPT_HANDLER.test(readText(file)));
}
