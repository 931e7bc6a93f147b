// Reads a command line of Node, as far as is needed to find its script.
import { resolve } from 'node:path';
import { flagsOf } from '../support/node-flags.js';
import { findEntry, namesCompiler } from './sources.js';

/** The flags whose value may look like a script. After any other flag, an argument that names a script is the script. */
const TAKES_VALUE =
  /^(?:-r|-C|--(?:require|import|conditions|title|(?:experimental-)?loader|[a-z-]*-(?:file|dir|directory|if-exists)))$/;
const RUNS_NO_SCRIPT = /^(?:-|-[epcvhi]|-pe|--(?:eval|print|check|version|help|interactive|run|test|watch))(?:=|$)/;
/** Yarn gives its own loader to every process, and that one compiles nothing. */
const NAMES_LOADER = /(?:^|\s)--(?:experimental-)?loader\b(?![= ]\S*\.pnp\.loader\.mjs)/;
/** These say how TypeScript is to be loaded, or limit what may be read. */
const DECIDES_LOADING = /^--(?:no-)?(?:experimental-)?(?:strip-types|transform-types|permission)$/;
/** We compile in spite of the flags that we have ourselves, and so does a child that only inherits them. */
const inherited = new Set(flagsOf(process).map(({ name }) => name));

/** Splits the arguments of `node` into its own flags and the script's path. Gives nothing if no script is run. */
export function splitCommand(args: readonly string[], folder: string): { flags: string[]; script: string } | undefined {
  for (let index = 0; index < args.length; index++) {
    const arg = args[index]!;
    if (RUNS_NO_SCRIPT.test(arg)) return undefined;
    const mayBeValue = /^--[^=]+$/.test(args[index - 1] ?? '');
    if (!arg.startsWith('-') && (!mayBeValue || findEntry(resolve(folder, arg))))
      return { flags: args.slice(0, index), script: resolve(folder, arg) };
    if (TAKES_VALUE.test(arg)) index++;
  }
  return undefined;
}

/** Whether a thread or process with these flags is to be left as it is. */
export function decidesLoading(flags: readonly unknown[], nodeOptions: unknown): boolean {
  const text = [...flags, nodeOptions ?? ''].join(' ');
  const isDeciding = (word: string): boolean => DECIDES_LOADING.test(word) && !inherited.has(word);
  return NAMES_LOADER.test(text) || namesCompiler(text) || text.split(' ').some(isDeciding);
}
