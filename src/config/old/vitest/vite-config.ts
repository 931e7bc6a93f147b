// The parts of Vite's and Vitest's config that we read, and how Vite merges two configs.
import { isRecord } from '../../../support/values.js';

export type Options = Record<string, unknown>;
export type OneOrMore<Item> = Item | Item[];
export type Pattern = string | RegExp;

export interface ViteAlias {
  find: Pattern;
  replacement: string;
  customResolver?: unknown;
}

export type ViteAliases = Record<string, string> | ViteAlias[];

export interface TestOptions extends Options {
  name?: string | { label?: string };
  root?: string;
  dir?: string;
  mode?: string;
  include?: string[];
  exclude?: string[];
  includeSource?: string[];
  projects?: unknown;
  workspace?: unknown;
  alias?: ViteAliases;
  env?: Options;
  environment?: string;
  environmentMatchGlobs?: [glob: string, environment: string][];
  setupFiles?: OneOrMore<string>;
  globalSetup?: OneOrMore<string>;
  snapshotSerializers?: string[];
  retry?: number | { count?: number; condition?: unknown };
  pool?: unknown;
  poolOptions?: Record<string, Options | undefined>;
  browser?: { enabled?: boolean };
  typecheck?: { enabled?: boolean; only?: boolean };
  sequence?: Options;
  coverage?: Options;
  css?:
    boolean | { include?: OneOrMore<RegExp>; exclude?: OneOrMore<RegExp>; modules?: { classNameStrategy?: string } };
}

interface ResolveOptions {
  alias?: ViteAliases;
  conditions?: string[];
  extensions?: string[];
  preserveSymlinks?: boolean;
  tsconfigPaths?: boolean | 'by-plugin';
  dedupe?: string[];
}

export interface ViteConfig extends Options {
  test?: TestOptions;
  root?: string;
  mode?: string;
  extends?: string | boolean;
  plugins?: unknown[];
  define?: Options;
  envDir?: string | false;
  envPrefix?: OneOrMore<string>;
  assetsInclude?: OneOrMore<Pattern>;
  resolve?: ResolveOptions;
  ssr?: { resolve?: ResolveOptions };
  environments?: Record<string, { resolve?: ResolveOptions } | undefined>;
  esbuild?: Options | false;
  oxc?: Options | false;
}

export function listOf<Item>(value: OneOrMore<Item> | undefined | null): Item[] {
  if (value === undefined || value === null) return [];
  return Array.isArray(value) ? value : [value];
}

/** Unlike a record, this is no regular expression, promise or function. */
export function isOptionsObject(value: unknown): value is Options {
  return isRecord(value) && Object.prototype.toString.call(value) === '[object Object]';
}

export function aliasList(aliases: ViteAliases | undefined): ViteAlias[] {
  if (Array.isArray(aliases)) return aliases;
  return Object.entries(aliases ?? {}).map(([find, replacement]) => ({ find, replacement }));
}

/** The first alias that matches is used, so the later list goes in front. */
export function mergeAlias(first?: ViteAliases, second?: ViteAliases): ViteAliases | undefined {
  if (!first || !second) return first ?? second;
  if (Array.isArray(first) || Array.isArray(second)) return [...aliasList(second), ...aliasList(first)];
  return { ...first, ...second };
}

function mergeValues(old: unknown, value: unknown, path: string): unknown {
  if (old === undefined || old === null) return value;
  if (path === 'alias' || path === 'resolve.alias') return mergeAlias(old as ViteAliases, value as ViteAliases);
  if (/^(?:ssr|resolve)\.(?:noExternal|external)$/.test(path) && (old === true || value === true)) return true;
  if (path === 'assetsInclude' || Array.isArray(old) || Array.isArray(value)) return [...listOf(old), ...listOf(value)];
  return isOptionsObject(old) && isOptionsObject(value) ? mergeObjects(old, value, `${path}.`) : value;
}

function mergeObjects(base: Options, overrides: Options, prefix: string): Options {
  const merged = { ...base };
  for (const [key, value] of Object.entries(overrides ?? {}))
    if (value !== undefined && value !== null) merged[key] = mergeValues(merged[key], value, prefix + key);
  return merged;
}

/** Objects are merged key by key, and lists are joined. */
export function mergeConfig(base: ViteConfig, overrides: ViteConfig, isRoot = true): ViteConfig {
  if (typeof base === 'function' || typeof overrides === 'function')
    throw new Error('mergeConfig cannot merge a config that is a function. Call the function first.');
  return mergeObjects(base, overrides, isRoot ? '' : '.');
}

/** Like `mergeConfig`, but a list replaces the old one. That is how flags are laid over a config. */
export function overlay<Config extends Options>(base: Config, overrides: Options): Config {
  const merged: Options = { ...base };
  for (const [key, value] of Object.entries(overrides)) {
    const old = merged[key];
    if (value !== undefined) merged[key] = isOptionsObject(old) && isOptionsObject(value) ? overlay(old, value) : value;
  }
  return merged as Config;
}
