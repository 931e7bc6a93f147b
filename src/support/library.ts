import fs from 'node:fs';
import { createRequire } from 'node:module';

export const nativeRequire: NodeJS.Require = createRequire(import.meta.url);

const { readFileSync, realpathSync } = fs;
const loaded = new Map<string, unknown>();

/** Loads one of our dependencies at its first use, which may be while a test has the file system mocked. */
export function library<Exports>(name: string): Exports {
  if (!loaded.has(name)) {
    const current = { readFileSync: fs.readFileSync, realpathSync: fs.realpathSync };
    Object.assign(fs, { readFileSync, realpathSync });
    try {
      loaded.set(name, nativeRequire(name));
    } finally {
      Object.assign(fs, current);
    }
  }
  return loaded.get(name) as Exports;
}

/** Loads one of the build's entry points, at once and without an import that would make a circle. */
export function ownModule<Exports>(entry: string): Exports {
  return library(`./${entry}.js`);
}
