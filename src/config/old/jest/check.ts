// Refuses the values that Jest would refuse too, with the key and the place.
import { inspect } from 'node:util';
import { UsageError, messageOf } from '../../../support/usage-error.js';
import { isRecord, isStringList } from '../../../support/values.js';
import { optionNamed, type FlagKind } from './option-table.js';
import type { JestConfig } from './types.js';

type Shape = [expected: string, accepts: (value: unknown) => boolean];

const isText = (value: unknown): boolean => typeof value === 'string';
const TEXTS: Shape = ['a string or an array of strings', (value) => isStringList([value].flat())];

const BY_KIND: Record<FlagKind, Shape> = {
  switch: ['true or false', (value) => typeof value === 'boolean'],
  number: ['a number from 0 up', (value) => typeof value === 'number' && value >= 0],
  text: ['a string', isText],
  list: ['an array of strings', isStringList],
  json: ['an object', isRecord],
};

const BY_KEY: Record<string, Shape> = {
  collectCoverageFrom: TEXTS,
  testMatch: TEXTS,
  testRegex: [TEXTS[0], (value) => [value].flat().every((one) => isText(one) || one instanceof RegExp)],
  displayName: ['a string or { name, color }', (value) => isText(isRecord(value) ? value.name : value)],
  maxWorkers: ['a number or a percentage', (value) => /^[\d.]+%?$/.test(String(value))],
  projects: [
    'an array of paths and configs',
    (value) => Array.isArray(value) && value.every((one) => isText(one) || isRecord(one)),
  ],
  moduleNameMapper: [
    'an object of paths',
    (value) => isRecord(value) && Object.values(value).every((one) => isStringList([one ?? []].flat())),
  ],
  transform: [
    'an object of modules',
    (value) => isRecord(value) && Object.values(value).every((one) => isText([one].flat()[0])),
  ],
};

function regexesIn(key: string, value: unknown): unknown[] {
  if (key === 'moduleNameMapper' || key === 'transform') return Object.keys(value as object);
  return /Patterns?$|Regex$/.test(key) ? [value].flat() : [];
}

export function checkConfig(config: JestConfig, source: string): void {
  for (const [key, value] of Object.entries(config)) {
    const option = optionNamed(key);
    if (option?.treatment !== 'followed' || value === undefined || value === null) continue;
    const [expected, accepts] = BY_KEY[key] ?? BY_KIND[option.flag];
    if (!accepts(value)) throw new UsageError(`"${key}" in ${source} must be ${expected}, not ${inspect(value)}.`);
    try {
      for (const pattern of regexesIn(key, value)) RegExp(pattern as string);
    } catch (error) {
      throw new UsageError(`"${key}" in ${source} takes regular expressions. ${messageOf(error)}`);
    }
  }
}
