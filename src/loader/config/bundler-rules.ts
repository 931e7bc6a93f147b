// How the loader treats the project's own files, where they were written for a bundler such as Vite.
import type { CompileOptions, FileSettings } from './file-settings.js';

/** The module that an `import.meta` belongs to. */
export interface MetaHost {
  file: string;
  settings: FileSettings;
  import(specifier: string): Promise<Record<string, unknown>>;
  importSync(specifier: string): Record<string, unknown>;
  dependOn(path: string): void;
}

export interface BundlerRules {
  compileOptionsOf(options: CompileOptions): CompileOptions;
  /** The source with the code that the bundler would add to it. */
  extendSource(file: string, source: string, settings: FileSettings): string;
  /** Returns a function that gives the exports of a file that is not code. It throws if the file cannot be loaded. */
  assetExports(file: string, query: string | undefined): (() => object) | undefined;
  /** More properties for `import.meta`. */
  metaOf(host: MetaHost): object;
}
