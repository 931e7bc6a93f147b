// What evaluating a config does besides giving its options: it reads files, and it may set variables.
import { sep } from 'node:path';
import { nativeRequire } from '../support/library.js';
import type { Observed } from '../support/observe-reads.js';
import { OWN_FOLDER, isInPackage } from '../support/paths.js';

export interface SetVariables {
  /** The new values. That of a deleted variable is undefined. */
  values: Record<string, string | undefined>;
  undo(): void;
}

/** The project's paths that a config has read. Those that it writes are left out, or each reading would outdate it. */
export function sourcesIn({ paths, written }: Observed): string[] {
  return [...paths].filter((path) => !isInPackage(path) && !written.has(path) && !path.startsWith(OWN_FOLDER + sep));
}

/** Call this before a config runs, and the function that it returns afterwards. */
export function trackVariables(): () => SetVariables {
  const before = { ...process.env };
  const loaded = new Set(Object.keys(nativeRequire.cache));
  return () => {
    const names = Object.keys({ ...before, ...process.env }).filter((name) => process.env[name] !== before[name]);
    const values = Object.fromEntries(names.map((name) => [name, process.env[name]]));
    const packages = Object.keys(nativeRequire.cache).filter((file) => !loaded.has(file) && !file.endsWith('.node'));
    const undo = (): void => {
      for (const name of names.filter((one) => process.env[one] === values[one])) {
        if (before[name] === undefined) delete process.env[name];
        else process.env[name] = before[name];
      }
      // A package such as dotenv/config does its work as it loads, so the next config has to load it again.
      for (const file of packages.splice(0)) delete nativeRequire.cache[file];
    };
    return { values, undo };
  };
}
