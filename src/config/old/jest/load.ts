// Finds and evaluates a config, and lays its preset under it and the flags over it.
import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { inspect } from 'node:util';
import { readJsonObject } from '../../../loader/config/json-file.js';
import { installedManifest, installedPaths } from '../../../support/installed.js';
import { foldersUpward, isFile, projectPath, statOf } from '../../../support/paths.js';
import { UsageError, messageOf } from '../../../support/usage-error.js';
import { isRecord } from '../../../support/values.js';
import { unlessStuck } from '../../user-module.js';
import { checkConfig } from './check.js';
import { defaultsOf } from './defaults.js';
import { moduleFrom, pathFrom, withRootDir } from './root-dir.js';
import { TS_JEST_MODULES, tsJestPreset } from './ts-jest.js';
import type { JestConfig, LoadedConfig, Reading } from './types.js';

export const CONFIG_ENDINGS = ['.js', '.ts', '.mjs', '.mts', '.cjs', '.cts', '.json'];
const NAMED_PACKAGES = ['babel-jest', '@swc/jest', 'jest-environment-jsdom', 'jest-environment-node'];
const PRESET_ENDINGS = ['', '.json', '.js', '.cjs', '.mjs'];

function deepMerge(base: unknown, over: unknown): unknown {
  if (Array.isArray(base) && Array.isArray(over)) return [...base, ...over];
  if (!isRecord(base) || !isRecord(over)) return over;
  const merged = Object.entries(over).map(([key, value]) => [key, deepMerge(base[key], value)]);
  return { ...base, ...Object.fromEntries(merged) };
}

function providedModules({ major, request }: Reading): Record<string, () => object> {
  const helpers = { defineConfig: (config: unknown) => config, mergeConfig: deepMerge };
  // A config names these with require.resolve(), which has to work after they are uninstalled.
  const gone = NAMED_PACKAGES.filter((name) => !installedManifest(name, request.root));
  return {
    ...Object.fromEntries(gone.map((name) => [name, () => ({})])),
    ...TS_JEST_MODULES,
    jest: () => helpers,
    '@jest/types': () => ({}),
    'jest-config': () => ({ ...helpers, defaults: defaultsOf(major), replaceRootDirInPath: withRootDir }),
  };
}

function firstFile({ request }: Reading, paths: string[]): string | undefined {
  return paths.find((path) => {
    request.dependOn(path);
    return isFile(path);
  });
}

function readJson(path: string): JestConfig {
  try {
    return readJsonObject(path, true);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

/** The file that Jest takes for this path. A package.json without a "jest" key ends the search, as an empty config. */
export function findConfig(reading: Reading, path: string, isTop = false): string | undefined {
  if (isFile(path)) return path;
  for (const folder of foldersUpward(path)) {
    const names = [...CONFIG_ENDINGS.map((ending) => `jest.config${ending}`), 'package.json'];
    const found = names.map((name) => join(folder, name)).filter((one) => firstFile(reading, [one]));
    const configs = found.filter((one) => basename(one) !== 'package.json' || 'jest' in readJson(one));
    if (configs.length > 1 && reading.major >= 28 && isTop) {
      const list = configs.map((one) => projectPath(reading.request.root, one)).join(' and ');
      throw new UsageError(`Jest has several configs, which it refuses: ${list}. Remove one, or use --compat-config.`);
    }
    if (found[0]) return found[0];
  }
  return undefined;
}

async function evaluate(reading: Reading, path: string): Promise<JestConfig> {
  const { request } = reading;
  request.dependOn(path);
  if (path.endsWith('.json')) return readJson(path);
  const exports = await request.importModule(path, providedModules(reading));
  const name = projectPath(request.root, path);
  let value: unknown = 'default' in exports ? exports.default : { ...exports };
  if (isRecord(value) && value.__esModule && 'default' in value) value = value.default;
  try {
    value = await unlessStuck(Promise.resolve(value).then((one) => (typeof one === 'function' ? one() : one)));
  } catch (error) {
    throw new UsageError(`${name} failed to load: ${messageOf(error)}`);
  }
  if (!isRecord(value)) throw new UsageError(`${name} must export an object of Jest's options, not ${inspect(value)}.`);
  return value;
}

function findPreset(reading: Reading, name: string, rootDir: string): string | undefined {
  const target = moduleFrom(rootDir, name);
  const places = isAbsolute(target) ? [target] : installedPaths(target, rootDir);
  const bases = places.flatMap((place) => [...(isAbsolute(target) ? [place] : []), join(place, 'jest-preset')]);
  const found = firstFile(
    reading,
    bases.flatMap((base) => PRESET_ENDINGS.map((ending) => base + ending)),
  );
  try {
    return found ?? createRequire(join(rootDir, 'package.json')).resolve(`${target}/jest-preset`);
  } catch {
    return undefined;
  }
}

async function withPreset(reading: Reading, config: JestConfig, rootDir: string, source: string): Promise<JestConfig> {
  if (!config.preset) return config;
  let preset = tsJestPreset(config.preset);
  if (!preset) {
    const path = findPreset(reading, config.preset, rootDir);
    if (path) preset = await evaluate(reading, realpathSync.native(path));
    else {
      reading.unknownSelection.push(`The preset "${config.preset}" of ${source} was not found. Install it.`);
      return config;
    }
  }
  checkConfig(preset, `the preset "${config.preset}"`);
  const merged = { ...preset, ...config };
  for (const key of ['setupFiles', 'setupFilesAfterEnv', 'modulePathIgnorePatterns', 'globals'])
    if (preset[key] && config[key]) merged[key] = deepMerge(preset[key], config[key]);
  // The first pattern that matches is used, so the config's own come first.
  for (const key of ['moduleNameMapper', 'transform'] as const)
    if (preset[key] && config[key]) merged[key] = { ...config[key], ...preset[key], ...config[key] } as never;
  return merged;
}

/** `folder` is what a relative `rootDir` starts from. */
export async function completed(
  reading: Reading,
  written: JestConfig,
  folder: string,
  source: string,
): Promise<LoadedConfig> {
  const { flags, request } = reading;
  checkConfig(written, source);
  checkConfig(flags, 'the test script');
  const path = flags.rootDir ? resolve(request.root, flags.rootDir) : pathFrom(folder, written.rootDir ?? '.');
  request.dependOn(path);
  if (!statOf(path)?.isDirectory()) throw new UsageError(`The "rootDir" of ${source} is not a folder: ${path}`);
  const rootDir = realpathSync.native(path);
  const given = Object.fromEntries(Object.entries({ ...written, ...flags }).filter(([, value]) => value != null));
  return { config: await withPreset(reading, given, rootDir, source), rootDir, source, folder };
}

export async function loadConfig(reading: Reading, path: string): Promise<LoadedConfig> {
  const name = projectPath(reading.request.root, path);
  const written = await evaluate(reading, path);
  if (basename(path) !== 'package.json') return completed(reading, written, dirname(path), name);
  const { jest = {} } = written;
  if (typeof jest === 'string') return loadConfig(reading, resolve(dirname(path), jest));
  if (!isRecord(jest)) throw new UsageError(`"jest" in ${name} must be an object or a path, not ${inspect(jest)}.`);
  return completed(reading, jest, dirname(path), `"jest" in ${name}`);
}
