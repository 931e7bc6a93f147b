import { inspect } from 'node:util';
import { didYouMean } from '../support/suggest.js';
import { isRecord, isStringList } from '../support/values.js';
import { isOptions } from './arguments.js';
import { usageErrorAt, type Place } from './host.js';
import type { SuiteOptions, TestOptions } from './types.js';

type Rule = [expected: string, accepts: (value: unknown) => boolean];

const flag: Rule = ['true or false', (value) => typeof value === 'boolean'];
const names: Rule = ['an array of strings', isStringList];

const RULES: Record<keyof SuiteOptions, Rule> = {
  aliases: names,
  tags: names,
  meta: ['JSON data', isJson],
  timeout: ['a number of milliseconds', (value) => typeof value === 'number' && value >= 0],
  retries: ['a whole number from 0', (value) => Number.isInteger(value) && (value as number) >= 0],
  skip: ['true, false or a reason', (value) => typeof value === 'boolean' || typeof value === 'string'],
  only: flag,
  todo: flag,
  fails: flag,
  concurrent: flag,
  abstract: flag,
  split: flag,
};

function isJson(value: unknown): boolean {
  try {
    return JSON.stringify(value) !== undefined;
  } catch {
    return false;
  }
}

export function checkOptions(options: unknown, place: Place): SuiteOptions {
  if (options === undefined) return {};
  if (!isOptions(options))
    throw usageErrorAt(`The options of a test must be an object, not ${inspect(options)}.`, place);
  const checked: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(RULES, key)) {
      const advice = didYouMean(key, Object.keys(RULES)) || ' Put data of your own under "meta".';
      throw usageErrorAt(`Unknown test option "${key}".${advice}`, place);
    }
    if (value === undefined) continue;
    const [expected, accepts] = RULES[key as keyof SuiteOptions];
    if (!accepts(value)) throw usageErrorAt(`The option "${key}" must be ${expected}, not ${inspect(value)}.`, place);
    checked[key] = value;
  }
  return checked;
}

/** The options of two decorators on one target. Lists and meta add up, and a reason to skip outlasts a plain mark. */
export function combineOptions(inner: SuiteOptions, outer: SuiteOptions): SuiteOptions {
  const merged: SuiteOptions = { ...inner, ...withDefaults(inner, outer) };
  if (inner.aliases && outer.aliases) merged.aliases = [...inner.aliases, ...outer.aliases];
  if (inner.skip && outer.skip === true) merged.skip = inner.skip;
  return merged;
}

/** A test's options over the defaults of its suite. Tags and meta add up; the rest is replaced. */
export function withDefaults(defaults: SuiteOptions, own: SuiteOptions): TestOptions {
  const { aliases: _aliases, abstract: _abstract, ...inherited } = defaults;
  const merged = { ...inherited, ...own };
  if (defaults.tags && own.tags) merged.tags = [...new Set([...defaults.tags, ...own.tags])];
  if (isRecord(defaults.meta) && isRecord(own.meta)) merged.meta = { ...defaults.meta, ...own.meta };
  return merged;
}
