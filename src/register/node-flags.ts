// Reads a command line of Node, as far as is needed to find its script.
import { namesCompiler } from './sources.js';

/** The flags whose value may be the next argument. After any other flag, that argument is taken for the script. */
const TAKES_VALUE =
  /^(?:-r|-C|--(?:require|import|conditions|env-file(?:-if-exists)?|title|disable-warning|unhandled-rejections|dns-result-order|redirect-warnings|inspect-port|max-http-header-size|(?:experimental-)?loader))$/;
const RUNS_NO_SCRIPT = /^(?:-|-[epcvhi]|-pe|--(?:eval|print|check|version|help|interactive|run|test|watch))(?:=|$)/;
/** The caller has said how TypeScript is to be loaded, or has limited what may be read. */
const DECIDES_LOADING = /(?:^|\s)--(?:no-)?(?:experimental-)?(?:loader|strip-types|transform-types|permission)\b/;

/** Splits the arguments of `node` into its own flags and the script. Gives nothing if no script is run. */
export function splitCommand(args: readonly string[]): { flags: string[]; script: string } | undefined {
  for (let index = 0; index < args.length; index++) {
    const arg = args[index]!;
    if (RUNS_NO_SCRIPT.test(arg)) return undefined;
    if (!arg.startsWith('-')) return { flags: args.slice(0, index), script: arg };
    if (TAKES_VALUE.test(arg)) index++;
  }
  return undefined;
}

/** Whether a thread or process with these flags is to be left as it is. */
export function decidesLoading(flags: readonly unknown[], nodeOptions: unknown): boolean {
  const text = [...flags, nodeOptions ?? ''].join(' ');
  return DECIDES_LOADING.test(text) || namesCompiler(text);
}
