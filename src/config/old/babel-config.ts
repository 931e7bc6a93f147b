// Reads the project's Babel config, to see whether it has only the plain presets, for which we stand in.
import { dirname, join } from 'node:path';
import type { BabelStandIn } from '../../protocol.js';
import { readText } from '../../support/files.js';
import { installedMajor } from '../../support/installed.js';
import { library } from '../../support/library.js';
import { foldersUpward, isFile } from '../../support/paths.js';
import { isRecord } from '../../support/values.js';
import type { OldConfigRequest } from './old-config.js';

type Options = Record<string, unknown>;

const ENDINGS = ['.js', '.cjs', '.mjs', '.json', '.cts', '.ts', '.mts'];
/** The keys of a config that change nothing in what the code does. */
const HARMLESS_KEYS = '$schema presets plugins env targets comments compact minified retainLines sourceMaps'.split(' ');
/** The options that we follow, or that change nothing on a current Node. */
const PRESET_OPTIONS: Record<string, string[]> = {
  env: ['targets', 'modules', 'bugfixes', 'debug', 'shippedProposals'],
  typescript: ['allowDeclareFields', 'onlyRemoveTypeImports', 'allowNamespaces'],
  react: ['runtime', 'pragma', 'pragmaFrag', 'importSource', 'development', 'useBuiltIns', 'useSpread', 'pure'],
};
const PRESET = /(?:^|[\\/])@babel[\\/](?:preset-)?(env|typescript|react)(?:[\\/]lib[\\/]index\.js)?$/;

/** The config is one that only Babel itself can follow. */
class NeedsBabel extends Error {}

function parseJson(path: string): Options {
  const errors: never[] = [];
  const value: unknown = library<typeof import('jsonc-parser')>('jsonc-parser').parse(readText(path), errors, {
    allowTrailingComma: true,
  });
  if (errors.length > 0 || !isRecord(value)) throw new NeedsBabel();
  return value;
}

/** What Babel passes to a config that is a function. */
function configApi(envName: string, caller: Options, major: number): object {
  const using = (read: () => unknown): unknown => read();
  return {
    version: `${major}.99.0`,
    cache: Object.assign((value: unknown) => (typeof value === 'function' ? value() : undefined), {
      forever() {},
      never() {},
      using,
      invalidate: using,
    }),
    env: (test?: unknown): unknown =>
      test === undefined ? envName : typeof test === 'function' ? test(envName) : [test].flat().includes(envName),
    caller: (read: (caller: Options) => unknown) => read(caller),
    assertVersion() {},
  };
}

class BabelConfigs {
  readonly #request: OldConfigRequest;
  readonly #api: object;

  constructor(request: OldConfigRequest, api: object) {
    this.#request = request;
    this.#api = api;
  }

  existing(folder: string, names: string[]): string[] {
    const paths = names.map((name) => join(folder, name));
    for (const path of paths) this.#request.dependOn(path);
    return paths.filter(isFile);
  }

  async read(folder: string, names: string[]): Promise<unknown[]> {
    const configs: unknown[] = [];
    for (const path of this.existing(folder, names)) {
      if (/(?:json|rc)$/.test(path)) configs.push(parseJson(path));
      else {
        const { default: exported } = await this.#request.importModule(path);
        configs.push(typeof exported === 'function' ? await exported(this.#api) : exported);
      }
    }
    return configs;
  }
}

/** The options of each preset. A later config replaces those of an earlier one. */
function presetsOf(configs: unknown[]): Map<string, Options> {
  const presets = new Map<string, Options>();
  for (const config of configs) {
    if (!isRecord(config) || Object.keys(config).some((key) => !HARMLESS_KEYS.includes(key))) throw new NeedsBabel();
    if (((config.plugins ?? []) as unknown[]).length > 0) throw new NeedsBabel();
    for (const entry of (config.presets ?? []) as unknown[]) {
      const [module, options = {}] = [entry].flat() as [unknown, Options?];
      const name = typeof module === 'string' ? PRESET.exec(module)?.[1] : undefined;
      const given = Object.keys(options).filter((key) => options[key] !== undefined && options[key] !== false);
      if (!name || given.some((key) => !PRESET_OPTIONS[name]!.includes(key))) throw new NeedsBabel();
      presets.set(name, options);
    }
  }
  return presets;
}

export interface BabelUse {
  /** Where `babel.config.js` is looked for. */
  root: string;
  /** The options that the transformer is given. */
  options: Options;
  caller: string;
}

async function standInFor(request: OldConfigRequest, use: BabelUse, envName: string): Promise<BabelStandIn> {
  const { root, caller: name } = use;
  const { configFile, babelrc, excludeJestPreset, ...inline } = use.options;
  if (typeof configFile === 'string') throw new NeedsBabel();
  const installed = installedMajor('@babel/core', root);
  const major = installed || 7;
  const files = new BabelConfigs(request, configApi(envName, { name, supportsStaticESM: false }, major));
  const [manifestPath] = [...foldersUpward(root)].flatMap((folder) => files.existing(folder, ['package.json']));
  const [packageRoot, manifest] = manifestPath ? [dirname(manifestPath), parseJson(manifestPath)] : [root, {}];
  const relativeNames = ['', ...ENDINGS].map((ending) => `.babelrc${ending}`);
  const wide =
    configFile === false
      ? []
      : await files.read(
          root,
          ENDINGS.map((ending) => `babel.config${ending}`),
        );
  const relative = babelrc === false ? [] : await files.read(root, relativeNames);
  if (babelrc !== false && manifest.babel && root === packageRoot) relative.push(manifest.babel);
  // Babel takes a .babelrc only from the package that is at its root. One that is ignored is left to it, too.
  if (wide.length > 1 || relative.length > (root === packageRoot ? 1 : 0)) throw new NeedsBabel();
  if (files.existing(root, ['.babelignore']).length > 0) throw new NeedsBabel();

  const configs = [...wide, ...relative, inline].flatMap((config) => [
    config,
    (config as { env?: Options }).env?.[envName] ?? {},
  ]);
  const presets = presetsOf(configs);
  const [env, typescript, react] = ['env', 'typescript', 'react'].map((preset) => presets.get(preset));
  if (![undefined, 'auto', 'commonjs', 'cjs', false].includes(env?.modules as string)) throw new NeedsBabel();
  const hasBrowserslist = manifest.browserslist || files.existing(root, ['.browserslistrc', 'browserslist']).length > 0;
  const targets = env?.targets ?? (configs as Options[]).findLast((config) => config.targets)?.targets;
  const isOld = targets ? /(?<!not )\bie\b/i.test(JSON.stringify(targets)) : major < 8 && !hasBrowserslist;
  // In ES5 an arrow function can be called with `new`, and a class without it. Only Babel itself gives all of that.
  if (env && isOld && installed) throw new NeedsBabel();
  const { runtime = major < 8 ? 'classic' : 'automatic', pragma, pragmaFrag, importSource } = react ?? {};
  return {
    compiler: 'babel',
    hoistsMocks: name === 'babel-jest' && excludeJestPreset !== true,
    makesCommonJs: env !== undefined && env.modules !== false,
    makesVars: env !== undefined && isOld,
    typescript: typescript && {
      allowDeclareFields: (typescript.allowDeclareFields ?? major >= 8) === true,
      onlyRemoveTypeImports: (typescript.onlyRemoveTypeImports ?? major >= 8) === true,
    },
    react: react && ({ runtime, pragma, pragmaFrag, importSource } as BabelStandIn['react']),
    babelrcRoot: babelrc === false ? undefined : root,
  };
}

/** Gives nothing if Babel itself has to run. It then also says what is wrong with a config that cannot be read. */
export async function babelStandIn(request: OldConfigRequest, use: BabelUse): Promise<BabelStandIn | undefined> {
  try {
    return await standInFor(request, use, process.env.BABEL_ENV || process.env.NODE_ENV || 'development');
  } catch {
    return undefined;
  }
}
