import fs from 'node:fs';
import { createRequire } from 'node:module';

export const nativeRequire: NodeJS.Require = createRequire(import.meta.url);

const GLOBALS = ['Date', 'JSON', 'Promise', 'setTimeout', 'clearTimeout', 'setImmediate', 'queueMicrotask'];
const ORIGINALS = [
  ...GLOBALS.map((key) => [globalThis, key] as const),
  ...['readFileSync', 'realpathSync'].map((key) => [fs, key] as const),
].map(([holder, key]) => ({ holder, key, value: Reflect.get(holder, key) as unknown }));
const loaded = new Map<string, unknown>();

/** Runs our own code while a test may have faked the clock, JSON or the file system. */
export function withOriginals<Result>(run: () => Result): Result {
  const current = ORIGINALS.map(({ holder, key }) => Reflect.get(holder, key) as unknown);
  for (const { holder, key, value } of ORIGINALS) Reflect.set(holder, key, value);
  try {
    return run();
  } finally {
    ORIGINALS.forEach(({ holder, key }, index) => Reflect.set(holder, key, current[index]));
  }
}

/** Loads one of our dependencies at its first use. */
export function library<Exports>(name: string, load: (name: string) => unknown = nativeRequire): Exports {
  if (!loaded.has(name))
    loaded.set(
      name,
      withOriginals(() => load(name)),
    );
  return loaded.get(name) as Exports;
}

export function ownVersion(): string {
  return (nativeRequire('../package.json') as { version: string }).version;
}

/** The entry points that the running bundle has inside it. */
export const bundledModules: Record<string, () => unknown> = {};

/** Loads one of the build's entry points, at once and without an import that would make a circle. */
export function ownModule<Exports>(entry: string): Exports {
  return library(`./${entry}.js`, bundledModules[entry]);
}

export function nativeImport(url: string): Promise<unknown> {
  return ownModule<{ importNatively: typeof nativeImport }>('script').importNatively(url);
}
