// What entries/preload.ts finds out about the hooks of `--require` and `--import` modules, for the loader to follow.
import type { Observed } from './observe-reads.js';

export const PRELOADED = Symbol.for('store-run.preloaded');

/** Hands the worker's own NODE_OPTIONS to the preload, which puts them back. */
export const OPTIONS_VARIABLE = 'STORE_RUN_NODE_OPTIONS';

/** The packages that hook a compiler into Node, and `store-run/register`. We compile the code ourselves, so their hooks are not needed. */
export const COMPILER_PACKAGE =
  /(?:^|node_modules[\\/])(?:tsx|ts-node|@swc-node[\\/]register|@swc[\\/]register|@babel[\\/]register|esbuild-register|store-run\/register)(?:[\\/]|$)|[\\/]dist[\\/]installation\.cjs/m;

export type AnyFunction = (...args: never[]) => unknown;

/** The arguments of `module.register()`. */
export interface Registration {
  specifier: string;
  parentURL: string;
  data?: unknown;
  transferList?: unknown[];
}

export interface Preloaded {
  /** Node's functions as they were before the user's preloads ran, by name or by file ending. */
  originals: Record<string, unknown>;
  /** Set by the loader. Gives the function that answers in the place of an original, for a module of the loader's. */
  standIn?(name: string, module: unknown): AnyFunction | undefined;
  registrations: Registration[];
  /** The arguments of `module.registerHooks()`. */
  hooks: object[];
  hasCompiler: boolean;
  /** Ends the observation of the preloads, and gives what they have used. */
  takeInputs?(): Observed;
}

export function preloaded(): Preloaded | undefined {
  // It is behind a function, so that it is not restored between files with the rest of `process`.
  return (Reflect.get(process, PRELOADED) as (() => Preloaded) | undefined)?.();
}

export function readRegistration(specifier: unknown, parent?: unknown, options?: unknown): Registration {
  const hasParent = typeof parent === 'string' || parent instanceof URL;
  const given = ((hasParent ? options : (parent ?? options)) ?? {}) as Partial<Registration>;
  const parentURL = String(hasParent ? parent : (given.parentURL ?? 'data:'));
  return { specifier: String(specifier), parentURL, data: given.data, transferList: given.transferList };
}
