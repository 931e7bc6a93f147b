// Applies the config's `alias` to a specifier, by Vite's rules.
import { isAbsolute, join } from 'node:path';
import type { Alias } from '../../protocol.js';
import { isRelative } from '../../support/node-flags.js';

function replace(specifier: string, { find, replacement }: Alias): string | undefined {
  if (typeof find === 'string') {
    const matches = specifier === find || specifier.startsWith(`${find}/`);
    return matches ? replacement + specifier.slice(find.length) : undefined;
  }
  const pattern = new RegExp(...find);
  return specifier.search(pattern) < 0 ? undefined : specifier.replace(pattern, replacement);
}

/** The specifiers to try in the place of this one, by the first alias that matches. Empty if none does. */
export function aliasTargets(specifier: string, aliases: Alias[]): string[] {
  for (const alias of aliases) {
    const target = replace(specifier, alias);
    if (target === undefined) continue;
    if (isRelative(alias.replacement) && isRelative(target)) return [join(alias.root, target), target];
    // To Vite, "/src" is also a folder of the root.
    const mayBeInRoot = alias.replacement.startsWith('/') && isAbsolute(target) && !target.startsWith(alias.root);
    return mayBeInRoot ? [target, join(alias.root, target)] : [target];
  }
  return [];
}
