// Starts a bundle that the build has split in two. The second script is loaded only if one of its modules is asked for.
import { loadBundle, type Bundle } from './script.js';

interface Half {
  /** The modules that the other script imports. */
  modules: Record<string, () => unknown>;
}

export function loadSplitBundle<Exports>(name: string): Bundle<Exports> {
  let rest: Bundle<Half> | undefined;
  const first: Bundle<Exports & Half> = loadBundle(name, (module) => {
    rest ??= loadBundle(`${name}-rest`, (wanted) => first.exports.modules[wanted]!());
    return rest.exports.modules[module]!();
  });
  return {
    exports: first.exports,
    saveCode(cacheFolder) {
      first.saveCode(cacheFolder);
      rest?.saveCode(cacheFolder);
    },
  };
}
