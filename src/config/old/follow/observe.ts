// Records the files and variables that a config reads while it is evaluated, its packages' reads included.
import childProcess from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export interface Observed {
  paths: Set<string>;
  /** `ALL_NAMES` is among them if the variables were listed. */
  variables: Set<string>;
  /** False if it has used something that cannot be looked at again. */
  isComplete: boolean;
}

export const ALL_NAMES = '=';
const READS = /^(?:readFile|readdir|opendir|open|exists|access|l?stat|readlink|createReadStream)(?:Sync)?$/;
const EFFECTS = /^(?:writeFile|appendFile|mkdir|mkdtemp|rm|unlink|copyFile|cp|rename|glob)(?:Sync)?$/;

export async function observing<Value>(observed: Observed, work: () => Promise<Value>): Promise<Value> {
  const undo: (() => void)[] = [];
  const spy = (target: object, names: RegExp, note: (first: unknown) => void): void => {
    for (const name of Object.keys(target).filter((key) => names.test(key))) {
      const real = Reflect.get(target, name) as () => unknown;
      const apply = (_: unknown, self: unknown, args: unknown[]): unknown => (
        note(args[0]),
        Reflect.apply(real, self, args)
      );
      Reflect.set(target, name, new Proxy(real, { apply }));
      undo.push(() => Reflect.set(target, name, real));
    }
  };
  const giveUp = (): void => void (observed.isComplete = false);
  for (const target of [fs, fs.promises]) {
    spy(target, EFFECTS, giveUp);
    spy(target, READS, (path) => {
      if (typeof path === 'string') observed.paths.add(resolve(path));
      else if (path instanceof URL && path.protocol === 'file:') observed.paths.add(fileURLToPath(path));
    });
  }
  spy(childProcess, /^(?:spawn|exec|fork)/, giveUp);
  spy(globalThis, /^fetch$/, giveUp);
  syncBuiltinESMExports();
  const { env } = process;
  const noteName = (name: string | symbol): unknown => typeof name === 'string' && observed.variables.add(name);
  process.env = new Proxy(env, {
    get: (_, name) => (noteName(name), Reflect.get(env, name)),
    has: (_, name) => (noteName(name), name in env),
    set: (_, name, value) => (noteName(name), Reflect.set(env, name, value)),
    ownKeys: () => (noteName(ALL_NAMES), Reflect.ownKeys(env)),
  });
  try {
    return await work();
  } finally {
    process.env = env;
    for (const restore of undo) restore();
    syncBuiltinESMExports();
  }
}
