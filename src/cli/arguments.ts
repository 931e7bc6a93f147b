import { parseArgs } from 'node:util';
import { checkValue, type OptionSpec } from '../config/option-spec.js';
import { OPTIONS, type RunOptions } from '../config/options.js';
import { didYouMean } from '../support/suggest.js';
import { UsageError } from '../support/usage-error.js';

const COMMANDS = ['list', 'bisect', 'merge', 'compare'] as const;

export interface Invocation {
  command: (typeof COMMANDS)[number] | 'run' | 'help' | 'version';
  options: RunOptions;
  /** What follows "--" after "compare". */
  oldCommand?: string[];
}

/** The options that have a flag, by the flag's name. */
export const FLAGS = new Map<string, OptionSpec & { key: string }>(
  Object.entries(OPTIONS)
    .filter(([, { help }]) => help)
    .map(([key, spec]) => [key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`), { ...spec, key }]),
);

function valueOf(spec: OptionSpec, flag: string, text: string | undefined, isInline: boolean): unknown {
  if (spec.kind === 'switch') {
    if (text === undefined || text === 'true' || text === 'false') return text !== 'false';
    throw new UsageError(`${flag} takes no value, and got "${text}".`);
  }
  if (text === undefined || (!isInline && text.startsWith('--')))
    throw new UsageError(`${flag} needs a value: ${flag} ${spec.placeholder}`);
  const value = spec.kind === 'number' && /^-?\d+(?:\.\d+)?$/.test(text) ? Number(text) : text;
  checkValue(spec, value, flag);
  return value;
}

export function readArguments(args: string[]): Invocation {
  const known = [...FLAGS].map(([name, { kind, short }]) => [
    name,
    { type: kind === 'switch' || name === 'related' ? 'boolean' : 'string', ...(short && { short }) },
  ]);
  const { tokens } = parseArgs({ args, options: Object.fromEntries(known) as {}, strict: false, tokens: true });
  const options: Record<string, unknown> = {};
  const words: string[] = [];
  let command: Invocation['command'] | undefined;
  /** The words after --related are its files, also behind other flags, since lint-staged puts them at the end. */
  let related: string[] | undefined;
  for (const token of tokens) {
    if (token.kind === 'option-terminator' && command === 'compare')
      return { command, options: { ...options, filters: words }, oldCommand: args.slice(token.index + 1) };
    if (token.kind === 'option-terminator') command ??= 'run';
    else if (token.kind === 'positional' && related) related.push(token.value);
    else if (token.kind === 'positional') {
      const named = command ? undefined : COMMANDS.find((name) => name === token.value);
      if (!named) words.push(token.value);
      command ??= named ?? 'run';
    } else if (['help', 'h'].includes(token.name)) return { command: 'help', options: {} };
    else if (['version', 'v'].includes(token.name)) return { command: 'version', options: {} };
    else if (token.name === 'related') {
      options.related = related ??= [];
      if (token.value !== undefined) related.push(token.value);
    } else {
      const spec = FLAGS.get(token.name);
      if (!spec) {
        const advice = didYouMean(
          token.rawName,
          [...FLAGS.keys(), 'help', 'version'].map((name) => `--${name}`),
        );
        throw new UsageError(
          `Unknown flag ${token.rawName}.${token.rawName.startsWith('--') ? advice : ''} See store-run --help.`,
        );
      }
      const value = valueOf(spec, token.rawName, token.value, token.inlineValue ?? false);
      options[spec.key] = spec.kind === 'list' ? [...((options[spec.key] as unknown[]) ?? []), value] : value;
    }
  }
  if (related && (related.length === 0 || related.includes('')))
    throw new UsageError('--related needs a value: --related FILE…');
  if (words.includes('')) throw new UsageError('A filter is empty. Leave it out to run all tests.');
  return { command: command ?? 'run', options: { ...options, filters: words } };
}
