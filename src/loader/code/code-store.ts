// Compiles each file to a function once, and keeps it for as long as the file stays the same.
import { pathToFileURL } from 'node:url';
import { compileFunction, constants } from 'node:vm';
import type { Position } from '../../support/call-sites.js';
import { readText } from '../../support/files.js';
import { withOriginals } from '../../support/originals.js';
import { errorAt } from '../../support/source-error.js';
import { compile } from '../compile/compile.js';
import { PARAMETERS, type Compiled } from '../compile/compiled.js';
import { MAY_HOIST } from '../compile/hoist.js';
import { fullMappings, originalPosition } from '../compile/source-map.js';
import { SettingsReader, type FileSettings } from '../config/file-settings.js';
import { Resolver, type RequestKind, type Resolution } from '../resolve/resolver.js';
import { DiskCache } from './disk-cache.js';

export interface Code {
  file: string;
  source: string;
  settings: FileSettings;
  compiled: Compiled;
  run: (...parameters: unknown[]) => unknown;
  /** Caches the resolution of each specifier that the file imports or requires. */
  resolutions: Partial<Record<RequestKind, Map<string, Resolution>>>;
  /** The generation in which the source was last compared with the file. */
  checkedIn: number;
}

export interface CodeOptions {
  cacheFolder?: string;
  /** Whether to append source maps, for a debugger. */
  inlineMaps?: boolean;
}

/** Whether `import(` stands anywhere but in a comment of its own line, where JSDoc types often have it. */
function mayImport(source: string): boolean {
  for (const { index } of source.matchAll(/\bimport\s*\(/g)) {
    const before = source.slice(source.lastIndexOf('\n', index) + 1, index);
    if (!/^\s*(?:\/\/|\/?\*)/.test(before) || before.includes('*/')) return true;
  }
  return false;
}

function toFunction(file: string, code: string): Code['run'] {
  return compileFunction(code, PARAMETERS, {
    filename: file,
    // Only an import() inside eval or new Function is left for Node to answer.
    importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
  }) as Code['run'];
}

export class CodeStore {
  resolver = new Resolver();
  #settings = new SettingsReader();
  /** Installed packages are taken to stay the same, so what is known of them outlives a refresh. */
  readonly packageResolver = new Resolver();
  readonly #codes = new Map<string, Code>();
  readonly #disk: DiskCache | undefined;
  readonly #inlineMaps: boolean;
  #generation = 0;

  constructor({ cacheFolder, inlineMaps = false }: CodeOptions) {
    this.#disk = cacheFolder ? new DiskCache(cacheFolder) : undefined;
    this.#inlineMaps = inlineMaps;
  }

  /** Files may have changed: look at each of the project's again before its next use. */
  refresh(): void {
    this.#generation++;
    this.resolver = new Resolver();
    this.#settings = new SettingsReader();
  }

  forget(file: string): void {
    this.#codes.delete(file);
  }

  peek(file: string): Code | undefined {
    return this.#codes.get(file);
  }

  settingsOf(file: string): FileSettings {
    return this.#settings.settingsOf(file);
  }

  originalPosition(position: Position): Position {
    const code = this.#codes.get(position.file);
    return code ? originalPosition(code.compiled, position) : position;
  }

  codeOf(file: string, mustCheck: boolean, read = readText): Code {
    const known = this.#codes.get(file);
    if (known && (known.settings.compile.isInPackage || (known.checkedIn === this.#generation && !mustCheck)))
      return known;
    const settings = this.settingsOf(file);
    const source = read(file)
      .replace(/^#!/, '//')
      .replace(/\r(?!\n)/g, '\n');
    const isSame = known?.source === source && known.settings.compileKey === settings.compileKey;
    const { compiled, run } = isSame ? known : this.#build(file, source, settings);
    const code = { file, source, settings, compiled, run, resolutions: {}, checkedIn: this.#generation };
    this.#codes.set(file, code);
    return code;
  }

  #build(file: string, source: string, settings: FileSettings): Pick<Code, 'compiled' | 'run'> {
    if (
      !settings.isTypeScript &&
      !settings.compile.isModule &&
      !mayImport(source) &&
      (settings.compile.isInPackage || !MAY_HOIST.test(source))
    ) {
      try {
        return { compiled: { code: source }, run: toFunction(file, source) };
      } catch {
        // Not plain CommonJS. The compiler finds out what it is, or what is wrong with it.
      }
    }
    let compiled = this.#disk?.read(file, source, settings.compileKey);
    if (!compiled) {
      compiled = withOriginals(() => compile(file, source, settings.compile));
      this.#disk?.write(file, source, settings.compileKey, compiled);
    }
    if (!compiled.shape?.isInert) return { compiled, run: this.#functionOf(file, source, compiled) };
    // A module that only declares things may never be read, so its function is created at the first call.
    let run: Code['run'] | undefined;
    return { compiled, run: (...parameters) => (run ??= this.#functionOf(file, source, compiled))(...parameters) };
  }

  #functionOf(file: string, source: string, compiled: Compiled): Code['run'] {
    try {
      const run = toFunction(file, compiled.code + this.#mapComment(file, source, compiled));
      // Creating a generator function is slow, so it is created once and reused for every test file.
      return compiled.shape ? (run() as Code['run']) : run;
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      const line = Number(/:(\d+)\n/.exec(error.stack ?? '')?.[1] ?? 1);
      throw errorAt(new SyntaxError(error.message), originalPosition(compiled, { file, line, column: 1 }));
    }
  }

  #mapComment(file: string, source: string, compiled: Compiled): string {
    if (!this.#inlineMaps || compiled.mappings === undefined) return '';
    const map = {
      version: 3,
      sources: [pathToFileURL(file).href],
      sourcesContent: [source],
      names: [],
      mappings: fullMappings(compiled),
    };
    // The marker is written in two pieces, so that no tool takes it for this file's own source map.
    return `\n//# source${'MappingURL'}=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`;
  }
}
