// In the transformers' thread: loads a transformer and calls it through Jest's interface.
import { createRequire } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { installedMajor, installedPaths } from '../../support/installed.js';
import type { TransformOutput, TransformRequest } from './messages.js';
import type { Observer } from './observe.js';

type Method = (source: string, file: string, ...options: unknown[]) => unknown;

interface Transformer extends Partial<Record<'process' | 'processAsync' | 'getCacheKey' | 'getCacheKeyAsync', Method>> {
  createTransformer?(options: unknown): Transformer | Promise<Transformer>;
  needsHoisting?: boolean;
}

/** The fields of Jest's project config on which transformers rely. */
const CONFIG_DEFAULTS = {
  cache: false,
  globals: {},
  extensionsToTreatAsEsm: [],
  moduleFileExtensions: ['js', 'mjs', 'cjs', 'jsx', 'ts', 'mts', 'cts', 'tsx', 'json', 'node'],
  moduleNameMapper: [],
  testMatch: [],
  testRegex: [],
  transform: [],
  transformIgnorePatterns: [],
};

/** The version of Jest that each transformer is installed beside. */
const jestMajors = new WeakMap<Transformer, number>();

/** A failure of the set-up, whose stack is of no interest. */
export class Refusal extends Error {}

/** Finds the last of these packages, each from the one before it. */
function find(folder: string, ...names: string[]): string | undefined {
  try {
    return names.reduce((from, name) => createRequire(from).resolve(name), join(folder, 'index.js'));
  } catch {
    return undefined;
  }
}

/** What babel-jest or @babel/register does, for a project that has only Babel. */
function plainBabel(path: string, options: unknown, rootDir: string, name: string): Transformer {
  const babel = createRequire(path)(path) as {
    transformAsync(source: string, options: object): Promise<object | null>;
  };
  const { excludeJestPreset, ...given } = (options ?? {}) as Record<string, unknown>;
  return {
    needsHoisting: name === 'babel-jest' && excludeJestPreset !== true,
    async process(source, filename, jestOptions) {
      const isEsm = (jestOptions as { supportsStaticESM: boolean }).supportsStaticESM;
      const caller = {
        name,
        supportsStaticESM: isEsm,
        supportsDynamicImport: isEsm,
        supportsTopLevelAwait: isEsm,
      };
      const all = { root: rootDir, ...given, caller, filename, compact: false, sourceMaps: true };
      return (await babel.transformAsync(source, all)) ?? { code: source };
    },
  };
}

export async function loadTransformer(
  { module, options, config: { rootDir } }: TransformRequest,
  observer: Observer,
): Promise<Transformer> {
  if (!isAbsolute(module)) for (const path of installedPaths(module, rootDir)) observer.notePath('kind', path);
  const isBabel = module === 'babel-jest';
  // Jest brings its own babel-jest, which pnpm keeps out of the project's reach.
  const path =
    find(rootDir, module) ?? (isBabel ? find(rootDir, 'jest', '@jest/core', 'jest-config', module) : undefined);
  const needsBabel = isBabel || module === '@babel/core';
  const babel = needsBabel && (!path || !isBabel) && find(rootDir, '@babel/core');
  if (babel) return plainBabel(babel, options, rootDir, isBabel ? module : '@babel/register');
  if (!path) {
    throw new Refusal(
      needsBabel
        ? "the project's Babel config has more than the plain presets, so it needs Babel. Install @babel/core."
        : `it cannot be found from ${rootDir}. Install it, or correct "transform" in Jest's config.`,
    );
  }
  const namespace = (await import(pathToFileURL(path).href)) as {
    default?: { __esModule?: boolean; default?: unknown };
  };
  const exports = namespace.default ?? namespace;
  const exported = ('__esModule' in exports && exports.default ? exports.default : exports) as Transformer;
  const transformer = exported.createTransformer ? await exported.createTransformer(options ?? {}) : exported;
  if (typeof (transformer?.process ?? transformer?.processAsync) === 'function') {
    jestMajors.set(transformer, installedMajor('jest', rootDir));
    return transformer;
  }
  throw new Refusal('it has no function "process", "processAsync" or "createTransformer".');
}

export async function callTransformer(
  transformer: Transformer,
  { file, source, options, config, staysModule }: TransformRequest,
): Promise<{ output: TransformOutput; hasStableKey: boolean }> {
  const jestOptions = {
    config: { ...CONFIG_DEFAULTS, ...config },
    configString: JSON.stringify(config),
    transformerConfig: options ?? {},
    cacheFS: new Map([[file, source]]),
    instrument: false,
    collectCoverage: false,
    coverageProvider: 'v8',
    supportsDynamicImport: staysModule,
    supportsExportNamespaceFrom: staysModule,
    supportsStaticESM: staysModule,
    supportsTopLevelAwait: staysModule,
  };
  const major = jestMajors.get(transformer) || Infinity;
  const call = (name: 'process' | 'getCacheKey'): unknown => {
    const [sync, async] = [transformer[name], transformer[`${name}Async`]];
    // Before Jest 27, the config was an argument of its own.
    const first = name === 'process' ? jestOptions.config : jestOptions.configString;
    const rest =
      major < 27 ? [first, { ...jestOptions, rootDir: config.rootDir, returnSourceString: false }] : [jestOptions];
    return (staysModule ? (async ?? sync) : (sync ?? async))?.call(transformer, source, file, ...rest);
  };
  // What the key is made of is noted as it is read. A key that never repeats asks that nothing be kept.
  const key = await call('getCacheKey');
  const given = await call('process');
  const result = (major < 28 && typeof given === 'string' ? { code: given } : given) as
    { code?: unknown; map?: unknown } | undefined;
  if (typeof result?.code !== 'string') throw new Refusal('"process" must return an object with the text as "code".');
  const map = typeof result.map === 'string' ? result.map : result.map ? JSON.stringify(result.map) : undefined;
  const output = { code: result.code, map, needsHoisting: transformer.needsHoisting };
  return { output, hasStableKey: key === (await call('getCacheKey')) };
}
