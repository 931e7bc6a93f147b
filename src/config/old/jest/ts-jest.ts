// What configs take from ts-jest: its presets, and its helpers. The real package would load all of TypeScript.
import { escapeRegex } from '../../../support/escape-regex.js';
import type { JestConfig, Transformer } from './types.js';

const KINDS = { Default: 'default', JsWithTs: 'js-with-ts', JsWithBabel: 'js-with-babel' };
const VARIANTS = Object.keys(KINDS).flatMap((kind) =>
  ['', 'Esm'].flatMap((format) => ['', 'Legacy'].map((age) => ({ kind: kind as keyof typeof KINDS, format, age }))),
);
const PATTERNS = {
  TS_TRANSFORM_PATTERN: '^.+\\.tsx?$',
  ESM_TS_TRANSFORM_PATTERN: '^.+\\.m?tsx?$',
  TS_JS_TRANSFORM_PATTERN: '^.+\\.[tj]sx?$',
  ESM_TS_JS_TRANSFORM_PATTERN: '^.+\\.m?[tj]sx?$',
  JS_TRANSFORM_PATTERN: '^.+\\.jsx?$',
  ESM_JS_TRANSFORM_PATTERN: '^.+\\.m?jsx?$',
};
const ESM_ENDINGS = { TS_EXT_TO_TREAT_AS_ESM: ['.ts', '.tsx', '.mts'], JS_EXT_TO_TREAT_AS_ESM: ['.jsx'] };

function presetOf({ kind, format, age }: (typeof VARIANTS)[number], options: object = {}): JestConfig {
  const pattern = (languages: 'TS' | 'JS' | 'TS_JS'): string =>
    PATTERNS[`${format ? 'ESM_' : ''}${languages}_TRANSFORM_PATTERN`];
  const transformer: Transformer = [
    age ? 'ts-jest/legacy' : 'ts-jest',
    { ...options, ...(format && { useESM: true }) },
  ];
  const scripts = kind === 'Default' ? [] : ESM_ENDINGS.JS_EXT_TO_TREAT_AS_ESM;
  return {
    ...(format && { extensionsToTreatAsEsm: [...scripts, ...ESM_ENDINGS.TS_EXT_TO_TREAT_AS_ESM] }),
    transform: {
      ...(kind === 'JsWithBabel' && { [pattern('JS')]: 'babel-jest' }),
      [pattern(kind === 'JsWithTs' ? 'TS_JS' : 'TS')]: transformer,
    },
  };
}

/** The preset that a config names, as in `ts-jest/presets/default-esm`. */
export function tsJestPreset(name: string): JestConfig | undefined {
  const folder = name.replace(/\/(?:jest-preset(?:\.js)?)?$/, '').replace(/^ts-jest$/, 'ts-jest/presets/default');
  const variant = VARIANTS.find(
    ({ kind, format, age }) => folder === `ts-jest/presets/${KINDS[kind]}${format && '-esm'}${age && '-legacy'}`,
  );
  const preset = variant && presetOf(variant);
  if (preset?.transform && !variant!.format) return preset;
  // The named presets are older than the functions, and leave .mts files out.
  const entries = Object.entries(preset?.transform ?? {}).map(([key, value]) => [key.replace('m?t', 't'), value]);
  return preset && { ...preset, transform: Object.fromEntries(entries) };
}

function pathsToModuleNameMapper(paths: Record<string, string[]>, { prefix = '', useESM = false } = {}): object {
  const start = prefix && !prefix.endsWith('/') ? `${prefix}/` : prefix;
  const entries = Object.entries(paths).flatMap(([alias, targets]) => {
    const parts = alias.split('*').map((part) => escapeRegex(part).replaceAll('-', '\\-'));
    if (targets.length === 0 || parts.length > 2) return [];
    const hasStar = parts.length === 2;
    const mapped = targets.map(
      (target) => start + (hasStar ? (prefix ? target.replace(/^\.\//, '') : target).replaceAll('*', '$$1') : target),
    );
    const endings = hasStar && useESM ? ['\\.js', ''] : [''];
    return endings.map((ending) => [`^${parts.join('(.*)')}${ending}$`, mapped.length > 1 ? mapped : mapped[0]]);
  });
  return { ...Object.fromEntries(entries), ...(useESM && { '^(\\.{1,2}/.*)\\.js$': '$1' }) };
}

function helpers(): object {
  const creators = VARIANTS.map((variant) => [
    `create${variant.kind}${variant.format}${variant.age}Preset`,
    (options?: object) => presetOf(variant, options),
  ]);
  return { ...PATTERNS, ...ESM_ENDINGS, ...Object.fromEntries(creators), pathsToModuleNameMapper };
}

function namedPresets(): object {
  const names = { Default: 'defaults', JsWithTs: 'jsWithTs', JsWithBabel: 'jsWithBabel' };
  return Object.fromEntries(
    VARIANTS.map((variant) => [names[variant.kind] + variant.format.toUpperCase() + variant.age, presetOf(variant)]),
  );
}

export const TS_JEST_MODULES: Record<string, () => object> = {
  'ts-jest': helpers,
  'ts-jest/utils': helpers,
  'ts-jest/presets': namedPresets,
  'ts-jest/presets/index.js': namedPresets,
  'ts-jest/jest-preset': () => tsJestPreset('ts-jest')!,
  'ts-jest/jest-preset.js': () => tsJestPreset('ts-jest')!,
};
