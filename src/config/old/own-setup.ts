// Whether a project has put its own set-up in the place of the old runner's. Its tests and helpers were then written
// for what store-run gives, which may be more than the old runner does.
import { join } from 'node:path';
import type { OldSettings } from '../../protocol.js';
import { CONFIG_FILES, isFile } from '../../support/paths.js';
import { configsIn, manifestIn } from '../old-runners.js';
import type { ResolvedProject } from '../resolved-project.js';

function hasOwnConfig(root: string): boolean {
  return 'store-run' in manifestIn(root) || CONFIG_FILES.some((name) => isFile(join(root, name)));
}

/** The old config is gone, and the project names store-run. */
function hasSwitched(root: string): boolean {
  const namesUs =
    hasOwnConfig(root) ||
    Object.values(manifestIn(root).scripts ?? {}).some((script) => /\bstore-run\b(?!\s+compare)/.test(String(script)));
  return namesUs && configsIn(root).length === 0;
}

/** Such a project gets every global, whatever the old runner would give. */
export function hasOwnCode({ root, options }: ResolvedProject): boolean {
  return options.include !== undefined || options.setup !== undefined || hasSwitched(root);
}

/** The files of such a project may include helpers, which have no tests. */
export function hasOwnSelection({ root, options }: ResolvedProject): boolean {
  return options.include !== undefined || options.exclude !== undefined || hasSwitched(root);
}

/** `isInUse`: a script starts the old runner, or the user has named its config. */
export function oldFailuresOf(project: ResolvedProject, isInUse: boolean): OldSettings['oldFailures'] {
  if (!isInUse && configsIn(project.root).length === 0) return undefined;
  const { name, root, options } = project;
  const isByHand = [name, options.config, options.include, options.setup].some(Boolean) || hasOwnConfig(root);
  return isByHand ? 'warning' : 'error';
}
