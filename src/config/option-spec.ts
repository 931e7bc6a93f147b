// The kinds of value that an option can have, and the check of a value against its kind.
import { inspect } from 'node:util';
import { didYouMean } from '../support/suggest.js';
import { UsageError } from '../support/usage-error.js';
import { isRecord, isStringList } from '../support/values.js';

export interface OptionSpec {
  kind: 'switch' | 'number' | 'text' | 'list';
  expected: string;
  accepts(value: unknown): boolean;
  choices?: string[];
  /** The keys that it may have, if it is given as an object. */
  keys?: Record<string, OptionSpec>;
  /** An option without `help` has no flag. */
  help?: string;
  placeholder?: string;
  short?: string;
}

export function toggle(help?: string, short?: string): OptionSpec {
  return { kind: 'switch', expected: 'true or false', accepts: (value) => typeof value === 'boolean', help, short };
}

export function wholeNumber(least: number, placeholder: string, help: string): OptionSpec {
  const accepts = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= least;
  return { kind: 'number', expected: `a whole number from ${least}`, accepts, placeholder, help };
}

export function text(placeholder: string, help: string): OptionSpec {
  return {
    kind: 'text',
    expected: 'a text',
    accepts: (value) => typeof value === 'string' && value !== '',
    placeholder,
    help,
  };
}

export function choice(choices: string[], help?: string): OptionSpec {
  const accepts = (value: unknown): boolean => choices.includes(value as string);
  return {
    kind: 'text',
    expected: `one of ${choices.join(', ')}`,
    accepts,
    choices,
    placeholder: choices.join('|'),
    help,
  };
}

export function list(placeholder?: string, help?: string): OptionSpec {
  const accepts = (value: unknown): boolean => isStringList([value].flat()) && ![value].flat().includes('');
  return { kind: 'list', expected: 'a string or an array of strings', accepts, placeholder, help };
}

/** `name` is how the user wrote the option, with its place. */
export function checkValue({ accepts, expected, choices = [] }: OptionSpec, value: unknown, name: string): void {
  if (accepts(value)) return;
  const advice = typeof value === 'string' ? didYouMean(value, choices) : '';
  throw new UsageError(`${name} must be ${expected}, not ${inspect(value)}.${advice}`);
}

export function checkKeys(values: object, specs: Record<string, OptionSpec>, source: string, prefix = ''): void {
  for (const [key, value] of Object.entries(values)) {
    if (value === undefined) continue;
    const known = Object.keys(specs);
    if (!known.includes(key)) {
      throw new UsageError(
        `Unknown key "${prefix}${key}" in ${source}.${didYouMean(key, known) || ` The keys are ${known.join(', ')}.`}`,
      );
    }
    const spec = specs[key]!;
    if (spec.keys && isRecord(value)) checkKeys(value, spec.keys, source, `${prefix}${key}.`);
    else checkValue(spec, value, `"${prefix}${key}" in ${source}`);
  }
}
