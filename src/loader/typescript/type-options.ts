// The settings that only matter once types are looked at.
import { dirname, relative } from 'node:path';
import { crc32 } from 'node:zlib';
import { getOrCreate } from '../../support/maps.js';
import type { FileSettings } from '../config/file-settings.js';

export interface TypeOptions {
  strictNullChecks: boolean;
  isolatedModules: boolean;
  preserveConstEnums: boolean;
}

export function typeOptionsOf({ compilerOptions, compile }: FileSettings): TypeOptions {
  const options = compilerOptions as Record<string, unknown>;
  const isolatedModules = options.isolatedModules === true || compile.verbatimImports;
  return {
    strictNullChecks: (options.strictNullChecks ?? options.strict) === true,
    isolatedModules,
    preserveConstEnums: isolatedModules || options.preserveConstEnums === true,
  };
}

const keys = new WeakMap<FileSettings, string>();

/** Changes with those settings, and with the set of config files. Their content is among what a compile consults. */
export function typeOptionsKey(settings: FileSettings): string {
  return getOrCreate(keys, settings, () => {
    const configs = settings.sources.map((source) => relative(dirname(settings.sources[0]!), source));
    return settings.isTypeScript ? String(crc32(JSON.stringify([typeOptionsOf(settings), configs]))) : '';
  });
}
