// Turns Vite's options for resolving and compiling into plain data for the loader.
import { resolve } from 'node:path';
import type { Alias, ViteSettings } from '../../../protocol.js';
import { installedMajor } from '../../../support/installed.js';
import { aliasesOf } from '../../module-settings.js';
import type { VitestProject } from './projects.js';
import type { Reading } from './reading.js';
import { globFrom } from './test-files.js';
import {
  aliasList,
  isOptionsObject,
  listOf,
  mergeAlias,
  type Options,
  type Pattern,
  type ViteConfig,
} from './vite-config.js';

/** The patterns of the paths in packages that Vite loads itself, and does not leave to Node. */
function inlinedPaths({ config, test }: VitestProject): [string, string][] {
  const { server, deps } = test as Record<string, { inline?: unknown; deps?: { inline?: unknown } } | undefined>;
  const entries = [server?.deps?.inline, deps?.inline, (config.ssr as Options | undefined)?.noExternal].flat();
  return entries.flatMap((entry): [string, string][] => {
    if (entry instanceof RegExp) return [sourceOf(entry)];
    if (typeof entry === 'string')
      return [[`/node_modules/${entry.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}`, '']];
    return entry === true ? [['', '']] : [];
  });
}

export function viteAliasesOf(reading: Reading, project: VitestProject): Alias[] {
  const { config, test, root, place } = project;
  const entries = aliasList(mergeAlias(config.resolve?.alias, test.alias)).filter(
    ({ find, replacement, customResolver }) => {
      const isPlain = typeof replacement === 'string' && !customResolver;
      if (!isPlain)
        reading.warn(
          `${place} has an alias for ${String(find)} that is worked out by a function, which is not called. Give it a path.`,
        );
      return typeof replacement === 'string';
    },
  );
  const inlines = inlinedPaths(project).length > 0;
  return aliasesOf(root, { alias: entries }).map((alias) => ({ ...alias, importers: inlines ? 'all' : 'project' }));
}

/** A DOM's files are resolved by `resolve.conditions`. Since Vite 6, other files are resolved by those of `ssr`. */
function conditionsOf({ major }: Reading, { config }: VitestProject): { web: string[]; server: string[] } {
  const mode = process.env.NODE_ENV === 'production' ? 'production' : 'development';
  const clean = (...lists: (string[] | undefined)[]): string[] => {
    const names = lists.flatMap(listOf).map((name) => (name === 'development|production' ? mode : name));
    return [...new Set([...names, mode])].filter(
      (name) => !['import', 'require', 'default', 'node', 'module'].includes(name),
    );
  };
  const { resolve: top, ssr, environments } = config;
  return {
    web: clean(top?.conditions, environments?.client?.resolve?.conditions),
    server: clean(major < 3 ? top?.conditions : [], ssr?.resolve?.conditions, environments?.ssr?.resolve?.conditions),
  };
}

function jsxOf({ esbuild, oxc }: ViteConfig): ViteSettings['jsx'] {
  const old = esbuild || {};
  const runtime =
    old.jsx === 'automatic' ? 'automatic' : old.jsx === 'transform' || old.jsx === 'classic' ? 'classic' : undefined;
  const ofEsbuild = { runtime, pragma: old.jsxFactory, pragmaFrag: old.jsxFragment, importSource: old.jsxImportSource };
  const {
    runtime: ownRuntime,
    pragma,
    pragmaFrag,
    importSource,
  } = oxc && isOptionsObject(oxc.jsx) ? oxc.jsx : ({} as Options);
  const entries = [ofEsbuild, { runtime: ownRuntime, pragma, pragmaFrag, importSource }].flatMap(Object.entries);
  return Object.fromEntries(entries.filter(([, value]) => typeof value === 'string'));
}

const sourceOf = (pattern: RegExp): [string, string] => [pattern.source, pattern.flags];
const isRegExp = (pattern: Pattern): pattern is RegExp => typeof pattern !== 'string';

function cssOf(reading: Reading, { test: { css }, place }: VitestProject): ViteSettings['css'] {
  const hash = reading.major < 3 ? 'md5' : 'sha1';
  if (css === true || (css && listOf(css.include).length > 0))
    reading.warn(
      `${place} has "test.css", which is followed only for plain .css files. PostCSS and preprocessors such as Sass are not run.`,
    );
  if (typeof css !== 'object') return { hash, names: 'stable', include: css ? [['', '']] : [], exclude: [] };
  return {
    hash,
    names: css.modules?.classNameStrategy === 'non-scoped' ? 'non-scoped' : 'stable',
    include: listOf(css.include).filter(isRegExp).map(sourceOf),
    exclude: listOf(css.exclude).filter(isRegExp).map(sourceOf),
  };
}

/** Vite has had the option since version 8, which no Vitest before 4 takes. */
function followsPaths({ resolve: options }: ViteConfig, { major }: Reading, root: string): boolean {
  if (options?.tsconfigPaths === 'by-plugin') return true;
  return Boolean(options?.tsconfigPaths) && major >= 4 && !(installedMajor('vite', root) < 8);
}

export function viteSettingsOf(
  reading: Reading,
  project: VitestProject,
): Omit<ViteSettings, 'variables' | 'provided' | 'sharedSetup'> {
  const { config, root, plugins } = project;
  const assets = listOf(config.assetsInclude);
  const jsx = jsxOf(config);
  // A relative source is resolved from the root, since it is the same for every file.
  if (jsx.importSource?.startsWith('.')) jsx.importSource = resolve(root, jsx.importSource).replaceAll('\\', '/');
  const inject = (config.oxc || undefined)?.jsxInject ?? (config.esbuild || undefined)?.jsxInject;
  return {
    root,
    publicFolder: config.publicDir === false ? undefined : resolve(root, String(config.publicDir ?? 'public')),
    workingFolder: reading.request.root,
    // A plugin that we do not know may well be there for the paths.
    prefersPaths: followsPaths(config, reading, root) || plugins.some(({ known }) => !known),
    triesRoot: reading.major < 4,
    conditions: conditionsOf(reading, project),
    extensions: config.resolve?.extensions ?? ['.mjs', '.js', '.mts', '.ts', '.jsx', '.tsx', '.json'],
    dedupe: listOf(config.resolve?.dedupe),
    jsx,
    jsxInject: typeof inject === 'string' ? inject : undefined,
    css: cssOf(reading, project),
    inlinesAssets: reading.major >= 3,
    inlinedPaths: inlinedPaths(project),
    assetGlobs: assets.flatMap((one) => (isRegExp(one) ? [] : one.startsWith('**') ? one : globFrom(root, one))),
    assetRegexes: assets.filter(isRegExp).map(sourceOf),
    compiledByPlugins: Object.fromEntries(
      plugins.flatMap(({ name, known }) => listOf(known?.compiles).map((ending) => [ending, name!])),
    ),
    otherPlugins: plugins
      .filter(({ known, transform, load, resolveId }) => !known && (transform || load || resolveId))
      .map(({ name }) => String(name)),
  };
}
