// Loads a project's files as Vite would under Vitest. It is evaluated only for such a project.
import { dirname, join } from 'node:path';
import type { Alias, ViteSettings } from '../../protocol.js';
import { foldersUpward, isFile, treeOf } from '../../support/paths.js';
import type { BundlerRules, MetaHost } from '../config/bundler-rules.js';
import type { CompileOptions, FileSettings } from '../config/file-settings.js';
import { readJsonObject } from '../config/json-file.js';
import { mappedPaths } from '../resolve/candidates.js';
import { assetExports } from './assets.js';
import { mapGlobCalls } from './glob-calls.js';
import { findGlobbed, type GlobContext } from './glob.js';

/** What `imports` in the nearest package.json gives for a specifier such as `#pages/*.ts`. */
function subpathImports(specifier: string, importer: string): string[] {
  const folder = [...foldersUpward(dirname(importer))].find((one) => isFile(join(one, 'package.json')));
  if (!specifier.startsWith('#') || folder === undefined) return [];
  return Object.entries(readJsonObject(join(folder, 'package.json')).imports ?? {}).flatMap(([pattern, target]) => {
    const [prefix = ''] = pattern.split('*');
    if (typeof target !== 'string' || !pattern.endsWith('*') || !specifier.startsWith(prefix)) return [];
    return join(
      folder,
      target.replace('*', () => specifier.slice(prefix.length)),
    );
  });
}

export class ViteRules implements BundlerRules {
  readonly #settings: ViteSettings;
  readonly #aliases: Alias[];
  readonly #isTestFile: (file: string) => boolean;

  /** `isTestFile` tells whether a file is the one whose tests are being run. */
  constructor(settings: ViteSettings, aliases: Alias[], isTestFile: (file: string) => boolean) {
    this.#settings = settings;
    this.#aliases = aliases;
    this.#isTestFile = isTestFile;
  }

  compileOptionsOf(options: CompileOptions): CompileOptions {
    if (options.extension.startsWith('.c')) return options;
    const { runtime = options.jsx.runtime, importSource = options.jsx.importSource, ...pragmas } = this.#settings.jsx;
    const { pragma, pragmaFrag } = { ...options.jsx, ...pragmas };
    const isClassic = runtime === 'classic' || (pragmas.pragma !== undefined && !this.#settings.jsx.runtime);
    // Whatever tsconfig.json and package.json say, Vite runs a file as a forgiving ES module.
    return {
      ...options,
      dialect: 'bundler',
      jsx: isClassic ? { runtime: 'classic', pragma, pragmaFrag } : { runtime, importSource },
    };
  }

  /** Imports are added at the end, where they move no line. They still run before the module's body. */
  extendSource(file: string, source: string, settings: FileSettings): string {
    const { jsxInject } = this.#settings;
    const added = jsxInject && /\.[jt]sx$/.test(file) ? [jsxInject] : [];
    if (source.includes('import.meta.glob')) {
      const results = mapGlobCalls(file, source, ([patterns, options]) =>
        findGlobbed(this.#globContext(file, settings), patterns, options),
      );
      for (const { matches } of results.filter(({ isEager }) => isEager))
        added.push(...matches.map(({ specifier }) => `import ${JSON.stringify(specifier)}`));
    }
    return added.length > 0 ? `${source}\n;${added.join(';')};` : source;
  }

  assetExports(file: string, query = ''): (() => object) | undefined {
    return assetExports(file, query, this.#settings);
  }

  metaOf(host: MetaHost): object {
    const glob = (patterns: unknown, options?: unknown): object => this.#glob(host, patterns, options);
    const vitest = (): unknown => (this.#isTestFile(host.file) ? host.importSync('vitest') : undefined);
    return Object.defineProperties({}, { glob: { value: glob }, vitest: { get: vitest } });
  }

  #globContext(importer: string, { compilerOptions }: FileSettings): GlobContext {
    return {
      importer,
      root: this.#settings.root,
      aliases: this.#aliases,
      mappedPaths: (specifier) => [...mappedPaths(specifier, compilerOptions), ...subpathImports(specifier, importer)],
    };
  }

  #glob(host: MetaHost, patterns: unknown, options: unknown): object {
    const { matches, isEager, exportName, folders } = findGlobbed(
      this.#globContext(host.file, host.settings),
      patterns,
      options,
    );
    for (const folder of folders) host.dependOn(treeOf(folder));
    const pick = (exports: Record<string, unknown>): unknown =>
      exportName === undefined ? exports : exports[exportName];
    return Object.fromEntries(
      matches.map(({ key, specifier }) => [
        key,
        isEager ? pick(host.importSync(specifier)) : () => host.import(specifier).then(pick),
      ]),
    );
  }
}
