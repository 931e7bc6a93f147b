import { nothingObserved, observing } from '../support/observe-reads.js';
import { projectPath } from '../support/paths.js';
import { UsageError } from '../support/usage-error.js';
import { sourcesIn, trackVariables, type SetVariables } from './config-effects.js';
import type { RunOptions } from './options.js';
import { importUserModule } from './user-module.js';

export interface EvaluatedConfig {
  config: unknown;
  /** The paths that it was read from. Some may not exist. */
  sources: string[];
  /** Why `sources` may lack something. */
  unknown?: string;
  /** They stay set until they are undone. */
  variables?: SetVariables;
}

export async function readConfigFile(root: string, file: string, given: RunOptions): Promise<EvaluatedConfig> {
  const [observed, takeVariables] = [nothingObserved(), trackVariables()];
  const name = projectPath(root, file);
  try {
    const config = await observing(observed, async () => {
      const { exports, sources } = await importUserModule(root, file, given.noCache !== true);
      for (const source of sources) observed.paths.add(source);
      if (exports.default !== undefined) return exports.default;
      throw new UsageError(`${name} has no default export. Write: export default defineConfig({ … });`);
    });
    const unknown = observed.unknown && `${name} ${observed.unknown}`;
    return { config, sources: sourcesIn(observed), unknown, variables: takeVariables() };
  } catch (error) {
    takeVariables().undo();
    if (!(error instanceof UsageError)) throw error;
    // Watch mode tries again when one of these changes.
    throw Object.assign(error, {
      sources: [...((error as { sources?: string[] }).sources ?? []), ...sourcesIn(observed)],
    });
  }
}
