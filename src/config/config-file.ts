import { projectPath } from '../support/paths.js';
import { UsageError } from '../support/usage-error.js';
import type { RunOptions } from './options.js';
import { importUserModule } from './user-module.js';

export async function readConfigFile(
  root: string,
  file: string,
  given: RunOptions,
): Promise<{ config: unknown; sources: string[] }> {
  const { exports, sources } = await importUserModule(root, file, given.noCache !== true);
  if (exports.default === undefined) {
    throw new UsageError(
      `${projectPath(root, file)} has no default export. Write: export default defineConfig({ … });`,
    );
  }
  return { config: await exports.default, sources };
}
