// Rewrites options for a project with another root, so that the files that they name stay the same ones.
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isRelative } from '../support/node-flags.js';
import { statOf } from '../support/paths.js';
import { ENV_FILE_FLAG } from './launch.js';
import { aliasEntriesOf } from './module-settings.js';
import { configuredFlags } from './node-settings.js';
import { toList, type RunOptions } from './options.js';

/** `options` were written for the root `from`. Globs are left as they are, and so start at the project's own root. */
export function withAbsolutePaths(options: RunOptions, from: string): RunOptions {
  const moved = { ...options };
  const isPath = (module: string): boolean =>
    isRelative(module) || ['', '.ts', '.js'].some((ending) => statOf(resolve(from, module + ending)));
  for (const key of ['setup', 'globalSetup'] as const) {
    if (key in options) moved[key] = toList(options[key]).map((one) => (isPath(one) ? resolve(from, one) : one));
  }
  if (options.envFile) moved.envFile = toList(options.envFile).map((file) => resolve(from, file));
  if (options.alias) {
    moved.alias = aliasEntriesOf(options).map(({ find, replacement }) => ({
      find,
      replacement: isRelative(replacement) ? join(from, replacement) : replacement,
    }));
  }
  if (options.nodeOptions) {
    moved.nodeOptions = configuredFlags(options).map(({ name, value }) => {
      if (value === undefined) return name;
      if (!isRelative(value) && !ENV_FILE_FLAG.test(name)) return `${name}=${value}`;
      const path = resolve(from, value);
      return `${name}=${name === '--import' && process.platform === 'win32' ? pathToFileURL(path).href : path}`;
    });
  }
  return moved;
}
