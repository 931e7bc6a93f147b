// Starts a bundle that the build has split into parts. A part is loaded when one of its modules is first asked for.
import { loadBundle, type Bundle } from './script.js';

interface Part {
  /** The modules that other parts import. */
  modules: Record<string, () => unknown>;
}

export function loadSplitBundle<Exports>(name: string): Bundle<Exports> {
  const parts = Object.create(null) as Record<string, Bundle<Part>>;
  const requireOther = (part: string, module: string): unknown =>
    (parts[part] ??= loadBundle(`${name}-${part}`, requireOther)).exports.modules[module]!();
  const main = (parts.main = loadBundle<Exports & Part>(name, requireOther));
  return {
    exports: main.exports,
    saveCode(cacheFolder) {
      for (const part in parts) parts[part]!.saveCode(cacheFolder);
    },
  };
}
