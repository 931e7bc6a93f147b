// Reads `alias` and `define` from the project's config, for a program that no test has started.
import { join, resolve } from 'node:path';
import { aliasesOf, definesOf } from '../config/module-settings.js';
import { checkOptions } from '../config/options.js';
import { readJsonObject } from '../loader/config/json-file.js';
import { Loader } from '../loader/loader.js';
import { waitsForAwait } from '../loader/runtime/evaluate.js';
import { readText } from '../support/files.js';
import { ownModule } from '../support/library.js';
import { CONFIG_FILES, isFile } from '../support/paths.js';
import { isObject } from '../support/values.js';
import type { ModuleSettings, ProgramSettings } from './handover.js';

/** A config is run only if it names one of the keys, or may get them from another module. */
const MAY_HAVE_KEYS = /\b(?:alias|define)\b|\b(?:from|import|require)[\s(]*['"](?!store-run['"])/;

function runConfig(file: string, { root, cacheFolder }: ProgramSettings): unknown {
  if (!MAY_HAVE_KEYS.test(readText(file))) return undefined;
  const provided = new Map([['store-run', () => ownModule('index')]]);
  const { graph } = new Loader({ root, cacheFolder, provided, nativePackages: true });
  const record = graph.linker.link(file, graph.originOf(file), 'import');
  if (!waitsForAwait(record)) {
    const config = graph.evaluateNow(record).namespaceFor('bundler').default;
    if (!(config instanceof Promise)) return config;
  }
  process.emitWarning(`store-run/register cannot wait for ${file}, so "alias" and "define" there are not followed.`);
  return undefined;
}

function readManifestConfig(file: string): unknown {
  return isFile(file) ? readJsonObject(file)['store-run'] : undefined;
}

export function readModuleSettings(settings: ProgramSettings): ModuleSettings {
  const manifest = join(settings.root, 'package.json');
  const file = CONFIG_FILES.map((name) => join(settings.root, name)).find(isFile);
  const config = file ? runConfig(file, settings) : readManifestConfig(manifest);
  const { root, alias, define } = isObject(config) ? config : ({} as Record<string, unknown>);
  const options = checkOptions({ root, alias, define }, file ?? manifest, []);
  return { aliases: aliasesOf(resolve(settings.root, options.root ?? ''), options), defines: definesOf(options) };
}
