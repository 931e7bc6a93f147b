// Works out how a file is to be compiled and linked, from its name, its package.json and its tsconfig.json.
import { basename, dirname, extname, join } from 'node:path';
import { installedMajor } from '../../support/installed.js';
import { getOrCreate } from '../../support/maps.js';
import { placesOfPackage } from '../../support/package-places.js';
import { foldersUpward, isFile, isInPackage } from '../../support/paths.js';
import { followsNode, withDefaults } from './defaults.js';
import { readJsonObject } from './json-file.js';
import { projectFor, readTsconfig, type CompilerOptions, type Tsconfig } from './tsconfig.js';
import {
  BABELRC_NAMES,
  TransformRules,
  type FileTransform,
  type TransformRule,
  type TransformSettings,
} from './transform-rules.js';
import { babelOptions, tscOptions, type CommonJsOptions } from './stand-ins.js';
import { unfollowedOptions } from './unfollowed-options.js';

/**
 * Whose rules the author wrote `import` for:
 * - `node`: native ES modules.
 * - `tsc`: TypeScript that tsc turns into CommonJS, where an import is a `require` on the spot.
 * - `bundler`: the forgiving ES modules of Vite and Babel.
 */
export type Dialect = 'node' | 'tsc' | 'bundler';

/** All that compiled code depends on, besides its source. */
export interface CompileOptions {
  extension: string;
  dialect: Dialect;
  /** Whether Node takes the file for an ES module whatever is in it. */
  isModule: boolean;
  isInPackage: boolean;
  /** Whether tsc's target has no class fields, so that it sets them in the constructor and after the class. */
  lowersFields: boolean;
  legacyDecorators: boolean;
  decoratorMetadata: boolean;
  defineFields: boolean;
  verbatimImports: boolean;
  jsx: { runtime: 'classic' | 'automatic'; pragma?: string; pragmaFrag?: string; importSource?: string };
  /** Set where we stand in for a compiler of the old runner's, which makes CommonJS. */
  commonJs?: CommonJsOptions;
}

export interface FileSettings {
  compile: CompileOptions;
  compileKey: string;
  compilerOptions: CompilerOptions;
  isTypeScript: boolean;
  /** Whether the file is in an installed package that declares `"sideEffects": false`. */
  waivesSideEffects: boolean;
  /** The config files that these settings come from. */
  sources: string[];
  /** The other paths where a change would give other settings. */
  missed: string[];
  /** What is to be said of the options that we do not follow. */
  unfollowed: { file: string; text: string }[];
  /** Set if a transformer compiles the file, and not our own compiler. */
  transform?: FileTransform;
}

const TSCONFIG_NAMES = ['tsconfig.json', 'jsconfig.json'];
const NO_TSCONFIG: Tsconfig = { options: { target: 'esnext' }, references: [], sources: [], missed: [] };

export class SettingsReader {
  bundler: { compileOptionsOf(options: CompileOptions): CompileOptions } | undefined;
  readonly #nearest = new Map<string, string>();
  readonly #manifests = new Map<string, { type?: unknown; sideEffects?: unknown }>();
  readonly #tsconfigs = new Map<string, Tsconfig>();
  readonly #byKind = new Map<string, FileSettings>();

  readonly #missed = new Map<string, string[]>();
  readonly #rules: TransformRules | undefined;
  readonly #recordsAll: boolean;

  constructor(transforms?: TransformSettings, recordsAll = false) {
    this.#recordsAll = recordsAll;
    this.#rules = transforms && new TransformRules(transforms, (folder) => this.#find(folder, BABELRC_NAMES));
  }

  settingsOf(file: string): FileSettings {
    const extension = extname(file);
    const isTypeScript = /^\.[cm]?tsx?$/.test(extension);
    const inPackage = isInPackage(file);
    const manifest = this.#find(dirname(file), ['package.json']);
    const rule = this.#rules?.ruleFor(file);
    const standIn = rule?.standIn;
    const [configFile, nearest, tsconfig] = this.#configOf(file, isTypeScript, inPackage, rule);

    const kind = `${extension}\0${manifest}\0${configFile}\0${tsconfig.owner}\0${tsconfig === nearest}\0${rule?.key}`;
    return getOrCreate(this.#byKind, kind, () => {
      const isModule = extension[1] === 'm' || (extension[1] !== 'c' && this.#manifest(manifest).type === 'module');
      const staysModule = this.#rules?.isEsModule(extension, isModule) ?? false;
      const major = isTypeScript || standIn ? installedMajor('typescript', dirname(configFile || file)) : NaN;
      const imitated =
        standIn?.compiler === 'tsc'
          ? tscOptions(standIn, tsconfig.options, major, isTypeScript, staysModule)
          : standIn?.compiler === 'babel'
            ? babelOptions(standIn, tsconfig.options, isTypeScript, staysModule)
            : undefined;
      const options = imitated?.options ?? (isTypeScript ? withDefaults(tsconfig.options, major) : tsconfig.options);
      const written: CompileOptions = {
        extension,
        dialect: dialectOf(extension, isTypeScript, isModule, options),
        isModule,
        isInPackage: inPackage,
        lowersFields: isTypeScript && /^es(?:[356]|201\d|202[01])$/.test(options.target ?? ''),
        legacyDecorators: options.experimentalDecorators === true,
        decoratorMetadata: options.experimentalDecorators === true && options.emitDecoratorMetadata === true,
        defineFields: !isTypeScript || options.useDefineForClassFields === true,
        verbatimImports: options.verbatimModuleSyntax === true,
        jsx: jsxOf(options),
        ...imitated?.compile,
      };
      const compile = this.bundler && !inPackage ? this.bundler.compileOptionsOf(written) : written;
      const transform = rule && (!standIn || standIn.compiler === 'swc') ? { ...rule, staysModule } : undefined;
      const sources = manifest ? [manifest, ...tsconfig.sources] : tsconfig.sources;
      const missed = [...tsconfig.missed];
      // The defaults of a tsconfig depend on the version of TypeScript.
      if (this.#recordsAll && !inPackage && (isTypeScript || standIn))
        missed.push(...placesOfPackage('typescript', dirname(configFile || file)).paths);
      const readsTsconfig = isTypeScript && (!rule || standIn?.compiler === 'tsc');
      const unfollowed = (readsTsconfig ? unfollowedOptions(tsconfig.options) : []).map((text) => ({
        file: tsconfig.sources[0]!,
        text,
      }));
      return {
        compile,
        compileKey: JSON.stringify(compile) + (transform ? transform.key + staysModule : ''),
        compilerOptions: options,
        isTypeScript,
        waivesSideEffects: inPackage && extension !== '.json' && this.#waivesSideEffects(manifest),
        sources,
        missed,
        unfollowed,
        transform,
      };
    });
  }

  /** The paths where a new config would be nearer to a folder's files than the one that they have. */
  missedAbove(folder: string): string[] {
    return getOrCreate(this.#missed, folder, () =>
      [['package.json'], TSCONFIG_NAMES, ...(this.#rules ? [BABELRC_NAMES] : [])].flatMap((names) => {
        const paths = [...foldersUpward(folder)].flatMap((above) => names.map((name) => join(above, name)));
        const index = paths.indexOf(this.#find(folder, names));
        return index < 0 ? paths : paths.slice(0, index);
      }),
    );
  }

  hasOldTransformer(file: string): boolean {
    return this.#rules?.matches(file) === true;
  }

  #configOf(
    file: string,
    isTypeScript: boolean,
    inPackage: boolean,
    rule: TransformRule | undefined,
  ): [path: string, nearest: Tsconfig, own: Tsconfig] {
    if (rule?.standIn?.compiler === 'tsc') {
      const { tsconfig: path = '' } = rule.standIn;
      const config = path ? this.#tsconfig(path, false) : { ...NO_TSCONFIG, options: {} };
      return [path, config, config];
    }
    const path = inPackage && !isTypeScript ? '' : this.#find(dirname(file), TSCONFIG_NAMES);
    // A published package often extends a config that was not published with it. Babel and SWC do not read it at all.
    const mayBeBroken = inPackage || rule !== undefined;
    const nearest = path ? this.#tsconfig(path, mayBeBroken) : NO_TSCONFIG;
    return [path, nearest, projectFor(file, nearest, (other) => this.#tsconfig(other, mayBeBroken))];
  }

  /** The nearest file with one of these names, or '' if there is none. */
  #find(folder: string, names: string[]): string {
    return getOrCreate(this.#nearest, `${names[0]}\0${folder}`, () => {
      if (basename(folder) === 'node_modules') return '';
      const here = names.map((name) => join(folder, name)).find(isFile);
      return here ?? (dirname(folder) === folder ? '' : this.#find(dirname(folder), names));
    });
  }

  #manifest(path: string): { type?: unknown; sideEffects?: unknown } {
    return path === '' ? {} : getOrCreate(this.#manifests, path, () => readJsonObject(path));
  }

  #waivesSideEffects(manifest: string): boolean {
    try {
      return this.#manifest(manifest).sideEffects === false;
    } catch {
      return false; // A .cjs or .mjs file loads whatever its package.json holds.
    }
  }

  #tsconfig(path: string, mayBeBroken: boolean): Tsconfig {
    return getOrCreate(this.#tsconfigs, path, () => {
      try {
        return readTsconfig(path);
      } catch (error) {
        if (mayBeBroken) return { ...NO_TSCONFIG, missed: [path] };
        throw error;
      }
    });
  }
}

function dialectOf(extension: string, isTypeScript: boolean, isModule: boolean, options: CompilerOptions): Dialect {
  if (!isTypeScript) return isModule && extension !== '.jsx' ? 'node' : 'bundler';
  if (isModule) return followsNode(options) || extension === '.mts' ? 'node' : 'bundler';
  const isCommonJs = followsNode(options) || options.module === 'commonjs' || options.module === 'umd';
  return isCommonJs || extension === '.cts' ? 'tsc' : 'bundler';
}

function jsxOf(options: CompilerOptions): CompileOptions['jsx'] {
  const { jsx, jsxFactory, jsxFragmentFactory, jsxImportSource, reactNamespace } = options;
  if (jsx !== 'react' && !jsxFactory) return { runtime: 'automatic', importSource: jsxImportSource };
  return {
    runtime: 'classic',
    pragma: jsxFactory ?? (reactNamespace && `${reactNamespace}.createElement`),
    pragmaFrag: jsxFragmentFactory ?? (reactNamespace && `${reactNamespace}.Fragment`),
  };
}
