// Decides for each of Jest's transformers whether we stand in for it, or it is run.
import { isAbsolute, join, resolve } from 'node:path';
import type { OldSettings, Transform } from '../../../protocol.js';
import { readText } from '../../../support/files.js';
import { installedPaths } from '../../../support/installed.js';
import { library } from '../../../support/library.js';
import { CONFIG_FILES, isFile, statOf } from '../../../support/paths.js';
import { isRecord } from '../../../support/values.js';
import { babelStandIn } from '../babel-config.js';
import type { OldConfigRequest } from '../old-config.js';
import { findTsconfig, optionsOver } from '../old-tsconfig.js';
import { withRootDir } from './root-dir.js';
import type { Reading } from './types.js';

type Options = Record<string, unknown>;

const KNOWN =
  /(?:^|[\\/]node_modules[\\/])(ts-jest|babel-jest|@swc[\\/]jest)(?:[\\/](?:legacy|(?:build[\\/]|dist[\\/])?index\.js))?$/;
/** With any other option, such as `astTransformers` or `babelConfig`, ts-jest itself is run. */
const TS_JEST_OPTIONS = ['tsconfig', 'tsConfig', 'isolatedModules', 'diagnostics', 'useESM'];

function textOf(request: OldConfigRequest, name: string): string {
  const path = join(request.root, name);
  request.dependOn(path);
  return isFile(path) ? readText(path) : '';
}

function tsJestStandIn({ request, warnings }: Reading, rootDir: string, options: Options): Transform['standIn'] {
  if (Object.keys(options).some((key) => options[key] && !TS_JEST_OPTIONS.includes(key))) return undefined;
  const given = options.tsconfig ?? options.tsConfig;
  const named = typeof given === 'string' ? resolve(request.root, withRootDir(rootDir, given)) : undefined;
  const tsconfig = findTsconfig(request, rootDir, named);
  const [inline, { isolatedModules }] = optionsOver(request, tsconfig, {
    ...(isRecord(given) && given),
    ...(options.isolatedModules === true && { isolatedModules: true }),
  });
  const { diagnostics } = options;
  if (!isolatedModules && diagnostics !== false && !(isRecord(diagnostics) && diagnostics.warnOnly))
    warnings.push(
      'ts-jest fails a file that has a type error, and store-run does not check types. ' +
        'Run "tsc --noEmit" as well, and give ts-jest "diagnostics: false" to end this warning.',
    );
  return { compiler: 'tsc', tsconfig, options: inline, hoistsMocks: true, keepsEsModules: options.useESM === true };
}

function swcStandIn(request: OldConfigRequest, given: Options): Transform['standIn'] {
  const parse = (text: string): unknown => library<typeof import('jsonc-parser')>('jsonc-parser').parse(text);
  const all = Object.keys(given).length > 0 ? given : parse(textOf(request, '.swcrc') || '{}');
  if (!isRecord(all)) return undefined;
  const { experimental: _coverage, $schema: _schema, ...options } = all;
  const jsc = options.jsc as { baseUrl?: string; experimental?: { plugins?: unknown[] } } | undefined;
  // A plugin is built for one version of SWC, which is the project's.
  if (jsc?.experimental?.plugins?.length) return undefined;
  return {
    compiler: 'swc',
    options: jsc?.baseUrl ? { ...options, jsc: { ...jsc, baseUrl: resolve(request.root, jsc.baseUrl) } } : options,
  };
}

/** With a config of its own, a project may have left Jest and removed the transformer before this config was read. */
function isGivenUp({ request, warnings }: Reading, rootDir: string, { module, standIn }: Transform): boolean {
  const exists = (path: string): boolean => (request.dependOn(path), statOf(path) !== undefined);
  if (standIn || isAbsolute(module) || !CONFIG_FILES.some((name) => exists(join(request.root, name)))) return false;
  const name = /^(?:@[^/]+\/)?[^/]+/.exec(module)![0];
  const needed = name === 'babel-jest' ? [name, 'jest', '@babel/core'] : [name];
  if (needed.flatMap((one) => installedPaths(one, rootDir)).some(exists)) return false;
  warnings.push(`The transformer ${module} of Jest's config is not installed, so store-run compiles its files itself.`);
  return true;
}

/** Sets `standIn` on the transforms. */
export async function chooseStandIns(reading: Reading, settings: OldSettings): Promise<void> {
  const { request } = reading;
  const rootDir = settings.rootDir!;
  for (const transform of settings.transforms ?? []) {
    const options = isRecord(transform.options) ? transform.options : {};
    const name = KNOWN.exec(transform.module)?.[1];
    if (name === 'ts-jest') transform.standIn = tsJestStandIn(reading, rootDir, options);
    else if (name === 'babel-jest')
      transform.standIn = await babelStandIn(request, { root: rootDir, options, caller: name });
    else if (name) transform.standIn = swcStandIn(request, options);
  }
  settings.transforms = settings.transforms?.filter((transform) => !isGivenUp(reading, rootDir, transform));
}
