// Whether a project has put its own set-up in the place of the old runner's. Its tests and helpers were then written
// for what store-run gives, which may be more than the old runner does.
import { join } from 'node:path';
import { CONFIG_FILES, isFile } from '../../support/paths.js';
import { configsIn, manifestIn } from '../old-runners.js';
import type { ResolvedProject } from '../resolved-project.js';

/** The old config is gone, and the project names store-run. */
function hasSwitched(root: string): boolean {
  const manifest = manifestIn(root);
  const namesUs =
    'store-run' in manifest ||
    Object.values(manifest.scripts ?? {}).some((script) => /\bstore-run\b(?!\s+compare)/.test(String(script))) ||
    CONFIG_FILES.some((name) => isFile(join(root, name)));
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
