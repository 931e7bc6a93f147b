// The one tsconfig that ts-jest or ts-node uses for all files.
import { join } from 'node:path';
import { readTsconfig, type CompilerOptions } from '../../loader/config/tsconfig.js';
import { foldersUpward, isFile } from '../../support/paths.js';
import { UsageError } from '../../support/usage-error.js';
import type { OldConfigRequest } from './old-config.js';

type Options = Record<string, unknown>;

export function findTsconfig(request: OldConfigRequest, folder: string, named: string | undefined): string | undefined {
  const candidates = named ? [named] : [...foldersUpward(folder)].map((one) => join(one, 'tsconfig.json'));
  const found = candidates.find((path) => (request.dependOn(path), isFile(path)));
  if (named && !found) throw new UsageError(`The tsconfig for the tests, ${named}, does not exist. Correct its path.`);
  return found;
}

/** Gives these options in their usual spelling, and all options once they are laid over the file's. */
export function optionsOver(
  request: OldConfigRequest,
  tsconfig: string | undefined,
  given: Options,
): [Options, CompilerOptions & Options] {
  const options = { ...given };
  for (const key of ['target', 'module', 'jsx'])
    if (typeof options[key] === 'string') options[key] = options[key].toLowerCase();
  const fromFile = tsconfig ? readTsconfig(tsconfig) : undefined;
  for (const source of fromFile?.sources ?? []) request.dependOn(source);
  return [options, { ...fromFile?.options, ...options }];
}
