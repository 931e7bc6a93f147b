// Reads and writes Node's own flags, as they stand on its command line and in NODE_OPTIONS.

export interface NodeFlag {
  /** The long name, with dashes, such as `--require` for `-r`. */
  name: string;
  value?: string;
  /** As it was written. */
  words: string[];
}

const LONG_NAMES: Record<string, string> = {
  '-C': '--conditions',
  '-c': '--check',
  '-e': '--eval',
  '-h': '--help',
  '-i': '--interactive',
  '-p': '--print',
  '-pe': '--print',
  '-r': '--require',
  '-v': '--version',
};

/** We compile with addons, require() some ES modules, and map stack traces through a property of `Error`. */
export const BREAKS_RUNNER = /^--(?:no-(?:experimental-)?require-module|no-addons|frozen-intrinsics)$/;

/** Splits as Node splits NODE_OPTIONS: at spaces outside double quotes, inside which a backslash escapes. */
export function splitNodeOptions(text = ''): string[] {
  const unquote = (_: string, quoted: string): string => quoted.replace(/\\(.)/gs, '$1');
  const words = text.match(/(?:"(?:\\.|[^"\\])*"|[^ ])+/gs) ?? [];
  return words.map((word) => word.replace(/"((?:\\.|[^"\\])*)"/gs, unquote)).filter(Boolean);
}

export function joinNodeOptions(words: string[]): string {
  return words.map((word) => (/[ "]/.test(word) ? `"${word.replace(/["\\]/g, '\\$&')}"` : word)).join(' ');
}

/** Node's flags end at the first word that is neither a flag nor a value, so a word without a dash is a value. */
export function parseNodeFlags(words: readonly string[]): NodeFlag[] {
  const flags: NodeFlag[] = [];
  for (const word of words) {
    const last = flags.at(-1);
    if (last && last.value === undefined && !word.startsWith('-')) {
      last.value = word;
      last.words.push(word);
      continue;
    }
    const [, name = '', value] = /^([^=]*)(?:=(.*))?$/s.exec(word)!;
    flags.push({ name: LONG_NAMES[name] ?? name.replaceAll('_', '-'), value, words: [word] });
  }
  return flags;
}

/** The flags of a process in the order in which Node reads them, so that a later one wins. */
export function flagsOf({ env, execArgv }: { env: NodeJS.ProcessEnv; execArgv: readonly string[] }): NodeFlag[] {
  return [...parseNodeFlags(splitNodeOptions(env.NODE_OPTIONS)), ...parseNodeFlags(execArgv)];
}

export function valuesOf(flags: NodeFlag[], ...names: string[]): string[] {
  return flags.flatMap(({ name, value }) => (names.includes(name) && value !== undefined ? [value] : []));
}

/** Whether `--NAME` or `--no-NAME` came last, or undefined if there is neither. */
export function switchOf(flags: NodeFlag[], name: string): boolean | undefined {
  const last = flags.findLast((flag) => flag.name === `--${name}` || flag.name === `--no-${name}`);
  return last && last.name === `--${name}`;
}

export function preservesSymlinks(flags: NodeFlag[], env: NodeJS.ProcessEnv): boolean {
  return switchOf(flags, 'preserve-symlinks') ?? env.NODE_PRESERVE_SYMLINKS === '1';
}

export function isRelative(path: string): boolean {
  return /^\.\.?(?:[\\/]|$)/.test(path);
}

/**
 * A worker's young generation starts at the size that it would soon grow to, which spares it many collections. Before
 * Node 24 the flag makes V8 refuse the cached code of Node's own modules.
 */
export const YOUNG_GENERATION_FLAGS: readonly string[] =
  Number.parseInt(process.versions.node) >= 24 ? ['--min-semi-space-size=32'] : [];
