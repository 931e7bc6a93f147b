import { createRequire } from 'node:module';
import { withOriginalMethods, withOriginals } from './originals.js';

export const nativeRequire: NodeJS.Require = createRequire(import.meta.url);

/** The entry points and the dependencies that the running bundle has inside it. */
export const bundledModules: Record<string, () => unknown> = {};

const loaded = new Map<string, unknown>();

/** Loads one of our dependencies at its first use. */
export function library<Exports>(
  name: string,
  load: (name: string) => unknown = bundledModules[name] ?? nativeRequire,
): Exports {
  if (!loaded.has(name))
    loaded.set(
      name,
      withOriginals(() => load(name)),
    );
  return loaded.get(name) as Exports;
}

/** Loads a module of our own at its first use, which may be while a test has patched the built-ins. */
export function lazily<Exports>(load: () => unknown): () => Exports {
  let exports: unknown;
  return () => (exports ??= withOriginals(() => withOriginalMethods(load))) as Exports;
}

export function ownVersion(): string {
  return (nativeRequire('../package.json') as { version: string }).version;
}

/** Loads one of the build's entry points, at once and without an import that would make a circle. */
export function ownModule<Exports>(entry: string): Exports {
  return library(`./${entry}.js`, bundledModules[entry]);
}

export function nativeImport(url: string): Promise<unknown> {
  return ownModule<{ importNatively: typeof nativeImport }>('script').importNatively(url);
}
