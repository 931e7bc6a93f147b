// Compiles each file to a function once, and keeps it for as long as the file stays the same.
import { basename, dirname, sep } from 'node:path';
import type { Position } from '../../support/call-sites.js';
import { readText } from '../../support/files.js';
import { withOriginalMethods, withOriginals } from '../../support/originals.js';
import { isInPackage } from '../../support/paths.js';
import { MAY_ASSERT } from '../compile/assert-calls.js';
import type { Compiled } from '../compile/compiled.js';
import { originalPosition } from '../compile/source-map.js';
import type { BundlerRules } from '../config/bundler-rules.js';
import { SettingsReader, type FileSettings } from '../config/file-settings.js';
import type { TransformSettings } from '../config/transform-rules.js';
import { NODE_CONDITIONS, resolveOptionsOfProcess, type ResolveOptions } from '../resolve/options.js';
import { Resolver, type RequestKind, type Resolution } from '../resolve/resolver.js';
import { Transformers, type Wait } from '../transform/transformers.js';
import { Consultation, FileView } from '../typescript/consulted.js';
import type { TypeLookup } from '../typescript/find-types.js';
import { withFirstStop } from './debugging.js';
import { now } from '../../support/real.js';
import { lazily } from '../../support/library.js';
import { DiskCache } from './disk-cache.js';
import { Functions, type ModuleFunction } from './functions.js';
import { keyOf, mayRunAsItIs } from './source-checks.js';

/** Stands for a write whose path is not known, such as one by another process. */
export const ANY_PATH = '*';

/** A run whose files are all in the cache never loads the compiler. */
const compiler = lazily<typeof import('../compile/compile.js')>(() => require('../compile/compile.js'));

export interface Code {
  file: string;
  source: string;
  settings: FileSettings;
  compiled: Compiled;
  run: ModuleFunction;
  /** Caches the resolution of each specifier that the file imports or requires. */
  resolutions: Partial<Record<RequestKind, Map<string, Resolution>>>;
  /** The paths where a new config would change `settings`. The files of a folder share one list. */
  missedSettings?: string[];
  /** The generation in which the source was last compared with the file. */
  checkedIn: number;
}

export interface CodeOptions {
  cacheFolder?: string;
  /** Whether to keep V8's code for modules in the cache folder. The owner says when to save it. */
  cachesBytecode?: boolean;
  /** What is left out follows the flags and variables of this process. */
  resolve?: Partial<ResolveOptions>;
  bundler?: BundlerRules;
  /** The old runner's transforms. */
  transforms?: TransformSettings;
  waitForTransformer?: Wait;
  /** Whether to append source maps and offer imported names, for a debugger. */
  inlineMaps?: boolean;
  /** Whether a debugger is to stop at the start of this file. It is asked when the file is compiled. */
  stopsIn?(file: string): boolean;
  /** Whether a failed `assert(condition)` in this file is to show the parts of its condition. */
  explainsAsserts?(file: string): boolean;
  /** Returns the paths that were written since the last call, by this process or another. */
  takeWrites?(): string[];
}

export class CodeStore {
  /** The time that has gone into compiling what the cache did not have. */
  compileMs = 0;
  resolver: Resolver;
  readonly transformers: Transformers | undefined;
  #settings: SettingsReader;
  #files = new FileView();
  /** Installed packages seldom change, so what is known of them outlives most refreshes. */
  packageResolver: Resolver;
  readonly resolveOptions: ResolveOptions;
  readonly bundler: BundlerRules | undefined;
  #customConditions: string[] = [];
  #environmentConditions: string[] | undefined;
  readonly functions: Functions;
  /** Set when this process writes, so that the next look for writes is not skipped. */
  hasWritten = false;
  /** The files that packages consist of or refer to, and all folders above them. */
  readonly #packagePaths = new Set<string>();
  readonly #takeWrites: CodeOptions['takeWrites'];
  readonly #codes = new Map<string, Code>();
  readonly #disk: DiskCache | undefined;
  readonly #stopsIn: CodeOptions['stopsIn'];
  readonly #explainsAsserts: CodeOptions['explainsAsserts'];
  #generation = 0;
  /** The generation in which packages may last have changed. */
  #packageGeneration = 0;

  constructor(options: CodeOptions) {
    const { cacheFolder, inlineMaps = false, stopsIn, explainsAsserts, resolve, bundler, transforms } = options;
    this.transformers = transforms && new Transformers(transforms, cacheFolder, options.waitForTransformer);
    this.#settings = new SettingsReader(transforms, resolve?.recordsAll);
    this.bundler = this.#settings.bundler = bundler;
    this.resolveOptions = { ...resolveOptionsOfProcess(), ...resolve };
    this.resolver = this.#newResolver();
    this.packageResolver = this.#newResolver();
    this.#takeWrites = options.takeWrites;
    this.#disk = cacheFolder ? new DiskCache(cacheFolder) : undefined;
    this.functions = new Functions(inlineMaps, options.cachesBytecode ? cacheFolder : undefined);
    this.#stopsIn = stopsIn;
    this.#explainsAsserts = explainsAsserts;
  }

  /** Files may have changed: look at each of the project's again before its next use. */
  refresh(): void {
    this.#generation++;
    this.#files = new FileView();
    this.resolver = this.#newResolver();
    this.#settings = new SettingsReader(this.transformers?.settings, this.resolveOptions.recordsAll);
    this.#settings.bundler = this.bundler;
    this.transformers?.refresh();
  }

  /** Has the compiler find these texts in the files whose declarations it reads. */
  assumeTexts(texts: Map<string, string>): void {
    this.#files = new FileView(texts);
  }

  /** Refreshes what the latest writes may have changed. Unless `asksOthers`, it does so only after a write of our own. */
  noticeWrites(asksOthers: boolean): void {
    if (!asksOthers && !this.hasWritten) return;
    this.hasWritten = false;
    const paths = this.#takeWrites?.();
    if (!paths?.length) return;
    this.refresh();
    if (!withOriginalMethods(() => paths.some((path) => this.#mayChangePackages(path)))) return;
    this.#packageGeneration = this.#generation;
    this.packageResolver = this.#newResolver();
  }

  #newResolver(): Resolver {
    const { conditions: all } = this.resolveOptions;
    const conditions = this.#environmentConditions
      ? [...this.#environmentConditions, ...all.filter((one) => !NODE_CONDITIONS.includes(one))]
      : all;
    return new Resolver({ ...this.resolveOptions, conditions: [...conditions, ...this.#customConditions] });
  }

  /** Gives every importer the `customConditions` of this file, so that all of them get the same build of a package. */
  followConditionsOf(file: string): void {
    let conditions: string[];
    try {
      conditions = this.settingsOf(file).compilerOptions.customConditions ?? [];
    } catch {
      return; // The import of the file reports its broken config.
    }
    if (conditions.join() === this.#customConditions.join()) return;
    this.#customConditions = conditions;
    this.#resolveAnew();
  }

  /** Puts the export conditions of a test environment in the place of Node's own. */
  useConditions(conditions: string[]): void {
    if (conditions.join() === this.#environmentConditions?.join()) return;
    this.#environmentConditions = conditions;
    this.#resolveAnew();
  }

  #resolveAnew(): void {
    this.refresh();
    this.#packageGeneration = this.#generation;
    this.packageResolver = this.#newResolver();
  }

  #mayChangePackages(path: string): boolean {
    return (
      path === ANY_PATH || isInPackage(path + sep) || basename(path) === 'package.json' || this.#packagePaths.has(path)
    );
  }

  noteUsedByPackage(file: string): void {
    for (let path = file; !this.#packagePaths.has(path); path = dirname(path)) this.#packagePaths.add(path);
  }

  /** Whether nothing that concerns this code has been written since it was read. */
  isCurrent({ checkedIn, settings }: Code): boolean {
    return checkedIn >= (settings.compile.isInPackage ? this.#packageGeneration : this.#generation);
  }

  /** The code of a source that is CommonJS, whatever the name of its file says. It is not kept. */
  commonJsCodeOf(file: string, source: string): Code {
    const [settings, run] = [this.settingsOf(file), this.functions.ofText(file, source)];
    return { file, source, settings, compiled: { code: source }, run, resolutions: {}, checkedIn: this.#generation };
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

  /** Whether a transformer makes code of this file, whatever its type. */
  isTransformed(file: string): boolean {
    return this.transformers !== undefined && this.settingsOf(file).transform !== undefined;
  }

  hasOldTransformer(file: string): boolean {
    return this.#settings.hasOldTransformer(file);
  }

  originalPosition(position: Position): Position {
    const code = this.#codes.get(position.file);
    return code ? originalPosition(code.compiled, position) : position;
  }

  codeOf(file: string, mustCheck: boolean, read = readText): Code {
    const known = this.#codes.get(file);
    if (known && this.isCurrent(known) && (known.settings.compile.isInPackage || !mustCheck)) return known;
    const settings = this.settingsOf(file);
    if (settings.compile.isInPackage) this.noteUsedByPackage(file);
    const written = read(file)
      .replace(/^#!/, '//')
      .replace(/\r(?!\n)/g, '\n');
    const source =
      this.bundler && !settings.compile.isInPackage ? this.bundler.extendSource(file, written, settings) : written;
    const isSame =
      known?.source === source && keyOf(known.settings) === keyOf(settings) && this.#isUpToDate(file, known.compiled);
    const { compiled, run } = isSame ? known : this.#build(file, source, settings);
    const missedSettings = settings.compile.isInPackage ? undefined : this.#settings.missedAbove(dirname(file));
    const code = {
      file,
      source,
      settings,
      missedSettings,
      compiled,
      run,
      resolutions: {},
      checkedIn: this.#generation,
    };
    this.#codes.set(file, code);
    return code;
  }

  /** The code before its imports and exports were rewritten. */
  lower({ file, source, settings, compiled }: Code): Compiled {
    if (settings.transform) return { code: compiled.transformed ?? compiled.code, mappings: compiled.mappings };
    return compiler().lower(file, source, this.#lookupFor(settings));
  }

  #isUpToDate(file: string, { consulted, transformerInputs }: Compiled): boolean {
    if (transformerInputs === undefined) return this.#files.isUnchanged(file, consulted);
    return this.transformers!.inputs.isUnchanged(transformerInputs);
  }

  #compile(file: string, source: string, settings: FileSettings, explainsAsserts: boolean): Compiled {
    const lookup = this.#lookupFor(settings);
    return settings.transform
      ? this.transformers!.compile(file, source, lookup)
      : compiler().compile(file, source, lookup, explainsAsserts);
  }

  #lookupFor(settings: FileSettings): TypeLookup {
    return { settings, resolver: this.resolver, files: new Consultation(this.#files) };
  }

  #build(file: string, source: string, settings: FileSettings): Pick<Code, 'compiled' | 'run'> {
    const explainsAsserts = this.#explainsAsserts?.(file) === true && MAY_ASSERT.test(source);
    const stops = this.#stopsIn?.(file) === true;
    if (!explainsAsserts && !stops && mayRunAsItIs(source, settings)) {
      try {
        return { compiled: { code: source }, run: this.functions.ofText(file, source, '') };
      } catch {
        // Not plain CommonJS. The compiler finds out what it is, or what is wrong with it.
      }
    }
    const key = keyOf(settings) + (explainsAsserts ? 'asserts' : '');
    const stored = this.#disk?.read(file, source, key);
    const cached = stored && this.#isUpToDate(file, stored) ? stored : undefined;
    const startedAt = cached ? 0 : now();
    const compiled = cached ?? withOriginals(() => this.#compile(file, source, settings, explainsAsserts));
    if (!cached) this.compileMs += now() - startedAt;
    const functionOf = (one: Compiled): ModuleFunction => this.functions.ofCompiled(file, source, one, key);
    if (stops) {
      const stopped = withFirstStop(compiled);
      return { compiled: stopped, run: functionOf(stopped) };
    }
    if (!cached || !compiled.shape?.isInert) {
      const run = functionOf(compiled);
      if (!cached) this.#disk?.write(file, source, key, compiled);
      return { compiled, run };
    }
    // A module that only declares things may never be read, so its function is created at the first call.
    let run: Code['run'] | undefined;
    return { compiled, run: (...parameters) => (run ??= functionOf(compiled))(...parameters) };
  }
}
