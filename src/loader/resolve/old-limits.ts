// We find some modules that Jest and Vite do not. Each function here says why they would not, or gives nothing.
import { join } from 'node:path';
import type { ResolveOptions, ViteResolution } from './options.js';

export function whyNotByTsconfig(vite: ViteResolution | undefined, isLeftToNode: boolean): string {
  const remedy = vite ? 'Add the plugin vite-tsconfig-paths, or an alias.' : 'Add it to "moduleNameMapper".';
  return `Only "paths" or "baseUrl" in tsconfig.json leads to it. ${isLeftToNode ? 'Use import in place of require().' : remedy}`;
}

/** `found` is the candidate that exists for `path`. */
export function whyNotByEnding(
  path: string,
  found: string,
  old: ResolveOptions['old'],
  vite: ViteResolution | undefined,
): string | undefined {
  if (found === path || found.endsWith('.d.ts')) return undefined;
  if (!found.startsWith(`${path}.`))
    return old && 'Only a TypeScript or JSX file has that name. Leave out the ending, or use "moduleNameMapper".';
  const ending = found.slice(path.length);
  if (old) return old.endings.includes(ending) ? undefined : `"moduleFileExtensions" does not list ${ending}.`;
  const isListed = !vite || vite.otherPlugins.length > 0 || vite.extensions.includes(ending);
  return isListed ? undefined : `"resolve.extensions" does not list ${ending}. Write the ending in the import.`;
}

/** Before Vitest 4, a name that is no package may be a path from the root. */
export function pathsFromRoot(specifier: string, vite: ViteResolution | undefined): string[] {
  return vite?.triesRoot ? [join(vite.root, specifier)] : [];
}
