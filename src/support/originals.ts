// Runs our own code while a test may have patched what it needs.
import fs from 'node:fs';

interface Original {
  holder: object;
  key: PropertyKey;
  value: unknown;
}

const { get, set, getOwnPropertyDescriptor, ownKeys } = Reflect;

function originalsOf(holder: object, keys: PropertyKey[]): Original[] {
  return keys.map((key) => ({ holder, key, value: get(holder, key) as unknown }));
}

function methodsOf(holder: object): Original[] {
  const isMethod = (key: PropertyKey): boolean => typeof getOwnPropertyDescriptor(holder, key)!.value === 'function';
  return originalsOf(holder, ownKeys(holder).filter(isMethod));
}

function swapIn<Result>(originals: Original[], run: () => Result): Result {
  const patches: Original[] = [];
  for (let index = 0; index < originals.length; index++) {
    const { holder, key, value } = originals[index]!;
    const current: unknown = get(holder, key);
    if (current !== value && set(holder, key, value)) patches[patches.length] = { holder, key, value: current };
  }
  try {
    return run();
  } finally {
    for (let index = 0; index < patches.length; index++) {
      const { holder, key, value } = patches[index]!;
      set(holder, key, value);
    }
  }
}

const GLOBALS = ['Date', 'JSON', 'Promise', 'setTimeout', 'clearTimeout', 'setImmediate', 'queueMicrotask'];
const GLOBALS_AND_FS = [...originalsOf(globalThis, GLOBALS), ...originalsOf(fs, ['readFileSync', 'realpathSync'])];
const METHODS = [
  ...[Array, String, RegExp, Map, Set, WeakMap, Function].flatMap(({ prototype }) => methodsOf(prototype)),
  ...originalsOf(Object, ['assign', 'create', 'entries', 'fromEntries', 'keys', 'values']),
  ...originalsOf(Buffer, ['from', 'byteLength']),
  ...originalsOf(Buffer.prototype as Buffer, ['write', 'toString', 'compare', 'subarray']),
];

/**
 * The original methods of the native binding of node:fs. The list is empty unless a test has asked for that binding.
 */
let fileBinding: Original[] = [];

export function rememberFileBinding(binding: object): void {
  if (fileBinding.length === 0) fileBinding = methodsOf(binding);
}

/** Runs with the native binding of node:fs unpatched. That is enough for our code that imports fs functions by name. */
export function withRealFiles<Result>(run: () => Result): Result {
  return fileBinding.length === 0 ? run() : swapIn(fileBinding, run);
}

/** Runs a function with the real clock, JSON and file system, even if a test has patched them. */
export function withOriginals<Result>(run: () => Result): Result {
  return swapIn(GLOBALS_AND_FS, () => withRealFiles(run));
}

/**
 * Runs a function with the real methods of arrays, strings and the like. Use it for work whose result is kept for later
 * files.
 */
export function withOriginalMethods<Result>(run: () => Result): Result {
  return swapIn(METHODS, run);
}
