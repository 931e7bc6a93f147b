// Reads what Mocha would run, and how.
import { availableParallelism } from 'node:os';
import { isAbsolute, join, parse, resolve, sep } from 'node:path';
import type { MochaSettings } from '../../../protocol.js';
import { isFile, projectPath, statOf } from '../../../support/paths.js';
import { UsageError, messageOf } from '../../../support/usage-error.js';
import type { RunOptions } from '../../options.js';
import { compilerHooksOf } from '../compiler-hooks.js';
import type { OldConfig, OldConfigRequest, TestFileRules } from '../old-config.js';
import { loadSettings, type Setting } from './load.js';
import { MOCHA_OPTIONS } from './option-table.js';

/** They compile TypeScript or map its paths and stacks, which store-run does itself. */
const COMPILERS =
  /^(?:\.\/node_modules\/)?(?:ts-node|ts-node-maintained|tsx|ts-mocha|tsconfig-paths|esbuild-register|esbuild-runner|sucrase|jiti|esm|source-map-support|@swc(?:-node)?\/register)(?:\/|$)/;
const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

class Options {
  readonly settings: Setting[];

  constructor(settings: Setting[]) {
    this.settings = settings;
  }

  get(wanted: string): unknown {
    return this.settings.find(({ name }) => name === wanted)?.value;
  }

  list(wanted: string): string[] {
    const values = this.settings.flatMap(({ name, value }) => (name === wanted && value ? value : [])).map(String);
    // A glob may have commas of its own.
    return [
      ...new Set(wanted === 'spec' || wanted === 'ignore' ? values : values.flatMap((one) => one.split(/ *, */))),
    ];
  }

  /** Mocha takes "2s" as well as 2000, and false for 0. */
  number(wanted: string): number | undefined {
    const setting = this.settings.find(({ name }) => name === wanted);
    if (!setting || setting.value === false) return setting && 0;
    const [, amount, unit = 'ms'] = /^(-?[\d.]+) *(ms|s|m|h)?$/.exec(String(setting.value)) ?? [];
    if (!Number.isNaN(Number(amount))) return Math.max(0, Math.round(Number(amount) * UNITS[unit]!));
    throw new UsageError(`"${wanted}" in ${setting.place} must be a number, not ${String(setting.value)}.`);
  }
}

function testFilesOf({ root, dependOn }: OldConfigRequest, options: Options): TestFileRules {
  const or = (list: string[], usual: string[]): string[] => (list.length > 0 ? list : usual);
  const endings = or(options.list('extension'), ['js', 'cjs', 'mjs']).map((one) => one.replace(/^\./, ''));
  const asGlob = (path: string): string => projectPath(root, path).replace(/[()[\]{}*?!]/g, '\\$&') || '.';
  const globs = or(options.list('spec'), ['test']).flatMap((spec) => {
    const path = resolve(root, spec);
    if (isFile(path)) return asGlob(path);
    if (/[*?{[(]/.test(spec) && !statOf(path)) return isAbsolute(spec) ? spec.replaceAll(sep, '/') : spec;
    dependOn(path);
    const start = statOf(path) ? `${asGlob(path)}/${options.get('recursive') ? '**/' : ''}*` : asGlob(path);
    return endings.map((ending) => `${start}.${ending}`);
  });
  return {
    folders: [parse(root).root],
    globs,
    ignoredGlobs: options.list('ignore').map((glob) => glob.replace(/^\.\//, '')),
    paths: options.list('file').map((file) => resolve(root, file)),
    matchesDotNames: false,
  };
}

function titleFilterOf(options: Options): MochaSettings['titles'] {
  const [grep, fgrep] = [options.get('grep'), options.get('fgrep')];
  if (!grep && !fgrep) return undefined;
  const text = fgrep ? String(fgrep).replace(/[^\w\s]/g, '\\$&') : String(grep);
  const [, source = text, flags = ''] = /^\/(.*)\/([gimy]{0,4})$/.exec(text) ?? [];
  try {
    return {
      source: new RegExp(source).source,
      flags: flags.replace(/[gy]/g, ''),
      isInverted: !!options.get('invert'),
    };
  } catch (error) {
    throw new UsageError(`Mocha's "grep" is not a regular expression: ${messageOf(error)}`);
  }
}

const isNodeFlag = (name: string): boolean =>
  process.allowedNodeEnvironmentFlags.has(name) || /^(?:v8-|harmony|expose-gc|experimental-|es-staging)/.test(name);

function nodeFlagsOf(options: Options): string[] {
  const direct = options.settings
    .filter(({ name, value }) => !MOCHA_OPTIONS.has(name) && isNodeFlag(name) && value !== false)
    .flatMap(({ name, value }) => [value].flat().map((one) => (one === true ? name : `${name}=${String(one)}`)));
  return [...options.list('node-option'), ...direct]
    .filter((flag) => !COMPILERS.test(flag.replace(/^[^=]*=/, '')) && !/^inspect|-types$/.test(flag))
    .map((flag) => `--${flag.replace(/^v8-/, '')}`);
}

function unfollowedOf(options: Options): Pick<OldConfig, 'warnings' | 'unknownSelection'> {
  const [warnings, unknownSelection]: [string[], string[]] = [[], []];
  for (const { name, value, place } of options.settings) {
    const fate = MOCHA_OPTIONS.get(name)?.fate;
    const start = `Mocha's "${name}" in ${place} is not followed`;
    if (value === false) continue;
    if (fate === 'selects') unknownSelection.push(`${start}.`);
    else if (name === 'ui' && value !== 'bdd' && value !== 'tdd')
      unknownSelection.push(`${start}: only bdd and tdd are.`);
    else if (typeof fate === 'object') warnings.push(`${start}: ${fate.instead}.`);
    else if (!fate && !isNodeFlag(name)) warnings.push(`${start}: it is not an option that store-run knows.`);
  }
  return { warnings, unknownSelection };
}

/** Gives nothing if neither a script nor a config says anything about Mocha. */
export async function read(request: OldConfigRequest): Promise<OldConfig | undefined> {
  const { root } = request;
  const options = new Options(await loadSettings(request));
  if (options.settings.length === 0 && !request.isScripted) return undefined;
  const asModule = (name: string): string => {
    const paths = ['', '.js', '.cjs', '.ts', `${sep}index.js`].map((ending) => resolve(root, name) + ending);
    return paths.find((path) => (request.dependOn(path), isFile(path))) ?? name;
  };
  const fileOf = (name: string): string | undefined =>
    [asModule(name)].find((path) => isAbsolute(path) && isFile(path));
  const hooks = await compilerHooksOf(request, options.list('require'), fileOf);
  const setup = options.list('require').filter((name) => !COMPILERS.test(name) && !hooks.replaced.includes(name));
  const isParallel = options.get('parallel') === true;
  const mocha: MochaSettings = {
    titles: titleFilterOf(options),
    hasTddNames: options.get('ui') === 'tdd',
    allowedGlobals: options.get('check-leaks') ? options.list('global') : undefined,
    ignoresRejections: (request.major ?? 0) >= 11 && options.get('unhandled-rejections') !== 'strict',
    forbidsOnly: options.get('forbid-only') === true,
    forbidsPending: options.get('forbid-pending') === true,
    sharedFiles: options.list('file').map((file) => resolve(root, file)),
    sharesRootHooks: !isParallel,
  };
  const own = { setup: setup.map(asModule), timeout: options.number('timeout'), retries: options.number('retries') };
  const defined = (all: RunOptions): RunOptions =>
    Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
  const legacy = join(root, 'test', 'mocha.opts');
  request.dependOn(legacy);
  const unfollowed = unfollowedOf(options);
  unfollowed.warnings.push(...hooks.warnings);
  if (isFile(legacy) && (request.major ?? 8) < 8)
    unfollowed.unknownSelection.push('test/mocha.opts is not read. Move its options to a .mocharc file.');
  return {
    projects: [
      {
        root,
        files: testFilesOf(request, options),
        options: defined({ ...own, nodeOptions: nodeFlagsOf(options) }),
        defaults: { timeout: 2000 },
        aliases: [],
        settings: { mocha, ...hooks.settings },
      },
    ],
    options: defined({
      bail: options.get('bail') === true || undefined,
      workers: isParallel ? options.number('jobs') || availableParallelism() : undefined,
    }),
    ...unfollowed,
  };
}
