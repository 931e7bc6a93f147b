// What a config gets when it imports Vitest, Vite or a plugin that we know. The real packages are slow to load, and
// may have been uninstalled.
import { join, posix } from 'node:path';
import { library } from '../../../support/library.js';
import { foldersUpward, isFile } from '../../../support/paths.js';
import type { OldConfigRequest } from '../old-config.js';
import { defaultsOf } from './defaults.js';
import { loadEnv } from './env-files.js';
import { pluginStandIns } from './known-plugins.js';
import { listOf, mergeAlias, mergeConfig, type OneOrMore, type Pattern } from './vite-config.js';

type Patterns = OneOrMore<Pattern> | null;

const VITE_OF_MAJOR: Record<number, string> = { 1: '5.4.0', 2: '5.4.0', 3: '7.0.0' };
const same = <Value>(value: Value): Value => value;
const normalizePath = (path: string): string => posix.normalize(path.replaceAll('\\', '/'));

function createFilter(include?: Patterns, exclude?: Patterns): (id: string) => boolean {
  const matches = (id: string, pattern: Pattern): boolean => {
    if (typeof pattern !== 'string') return id.search(pattern) >= 0;
    const glob = pattern.startsWith('**') ? pattern : posix.resolve(normalizePath(process.cwd()), pattern);
    return library<typeof import('picomatch')>('picomatch').isMatch(id, glob, { dot: true });
  };
  const [wanted, unwanted] = [listOf(include), listOf(exclude)];
  return (id) =>
    !unwanted.some((one) => matches(id, one)) && (wanted.length === 0 || wanted.some((one) => matches(id, one)));
}

function createLogger(): object {
  const methods = ['info', 'warn', 'warnOnce', 'error', 'clearScreen', 'hasErrorLogged'];
  return { ...Object.fromEntries(methods.map((name) => [name, () => undefined])), hasWarned: false };
}

function searchForWorkspaceRoot(start: string): string {
  const has = (names: string[]) => (folder: string) => names.some((name) => isFile(join(folder, name)));
  const folders = [...foldersUpward(start)];
  return folders.find(has(['pnpm-workspace.yaml', 'lerna.json'])) ?? folders.find(has(['package.json'])) ?? start;
}

/** A plugin that is written in the config may import these for its hooks, which we never call. */
function unavailable(name: string): () => never {
  return () => {
    throw new Error(`store-run does not load Vite, so a config cannot call ${name}().`);
  };
}

function viteStandIn(request: OldConfigRequest, major: number): object {
  const tools = ['build', 'createServer', 'preview', 'resolveConfig', 'loadConfigFromFile', 'preprocessCSS', 'send'];
  const compilers = ['transformWithEsbuild', 'transformWithOxc', 'parseAst', 'parseAstAsync', 'parseSync'];
  return {
    ...Object.fromEntries([...tools, ...compilers].map((name) => [name, unavailable(name)])),
    defineConfig: same,
    withFilter: same,
    mergeConfig,
    mergeAlias,
    normalizePath,
    createFilter,
    createLogger,
    searchForWorkspaceRoot,
    loadEnv: loadEnv.bind(undefined, request),
    splitVendorChunkPlugin: () => [],
    version: VITE_OF_MAJOR[major] ?? '8.0.0',
    defaultClientConditions: ['module', 'browser', 'development|production'],
    defaultServerConditions: ['module', 'node', 'development|production'],
    defaultExternalConditions: ['node'],
    defaultClientMainFields: ['browser', 'module', 'jsnext:main', 'jsnext'],
    defaultServerMainFields: ['module', 'jsnext:main', 'jsnext'],
  };
}

function configStandIn(major: number): object {
  const defaults = defaultsOf(major);
  return {
    defineConfig: same,
    defineProject: same,
    defineWorkspace: same,
    mergeConfig,
    configDefaults: defaults,
    coverageConfigDefaults: defaults.coverage,
    defaultInclude: defaults.include,
    defaultExclude: defaults.exclude,
    defaultBrowserPort: 63315,
    extraInlineDeps: [],
  };
}

export function standInsFor(request: OldConfigRequest, major: number): Record<string, () => object> {
  const withDefault = (exports: object): object => ({ ...exports, default: exports });
  const config = (): object => withDefault(configStandIn(major));
  const vite = (): object => withDefault(viteStandIn(request, major));
  return {
    ...pluginStandIns(),
    vite,
    'rolldown-vite': vite,
    'vitest/config': config,
    'vitest/dist/config': config,
    'vitest/dist/config.js': config,
    // A config imports these for their types, or to make a sequencer or a reporter, which we do not call.
    vitest: () => ({}),
    'vitest/node': () => ({ BaseSequencer: Object, DefaultReporter: Object }),
    'vitest/reporters': () => ({ DefaultReporter: Object, VerboseReporter: Object, BasicReporter: Object }),
  };
}
