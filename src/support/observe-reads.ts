// Records what code outside the tests reads while it runs, such as a config or a preload, its packages' reads included.
import { syncBuiltinESMExports } from 'node:module';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ALL_VARIABLES } from '../protocol.js';

export interface Observed {
  /** Absolute paths, and the `listingOf` or `treeOf` folders. */
  paths: Set<string>;
  written: Set<string>;
  /** Only noted if the set is there. `ALL_VARIABLES` is among them if they were listed. */
  variables?: Set<string>;
  /** What it did that cannot be looked at again, such as "started a process". */
  unknown?: string;
}

type Note = (args: unknown[]) => void;

const READS = /^(?:readFile|open|openAsBlob|exists|access|l?stat|readlink|createReadStream|copyFile)(?:Sync)?$/;
const LISTS = /^(?:readdir|opendir)(?:Sync)?$/;
const WRITES = /^(?:writeFile|appendFile|createWriteStream|mkdir|mkdtemp|rm|unlink|rename)(?:Sync)?$/;
const COPIES = /^(?:copyFile|cp|rename)(?:Sync)?$/;
const SYSTEM_FOLDERS = /^\/(?:proc|sys|dev)(?:\/|$)/;

export function nothingObserved(): Observed {
  return { paths: new Set(), written: new Set() };
}

function addPath(paths: Set<string>, value: unknown, ending = ''): void {
  const isUrl = value instanceof URL && value.protocol === 'file:';
  if (!isUrl && typeof value !== 'string' && !Buffer.isBuffer(value)) return;
  const path = isUrl ? fileURLToPath(value) : resolve(String(value));
  if (!SYSTEM_FOLDERS.test(path)) paths.add(join(path, ending));
}

function observeVariables(names: Set<string>): () => void {
  const { env } = process;
  const note = (name: string | symbol): unknown => typeof name === 'string' && names.add(name);
  const proxy = (process.env = new Proxy(env, {
    get: (_, name) => (note(name), Reflect.get(env, name)),
    has: (_, name) => (note(name), name in env),
    set: (_, name, value) => (note(name), Reflect.set(env, name, value)),
    getOwnPropertyDescriptor: (_, name) => (note(name), Reflect.getOwnPropertyDescriptor(env, name)),
    ownKeys: () => (note(ALL_VARIABLES), Reflect.ownKeys(env)),
  }));
  return () => void (process.env === proxy && (process.env = env));
}

/** Returns the function that ends it. Code that has kept one of the functions is still observed after that. */
export function startObserving(observed: Observed, reachesEsModules = true): () => void {
  const undo: (() => unknown)[] = [];
  const spy = (target: object, names: RegExp, note: Note): void => {
    for (const name of Object.keys(target).filter((key) => names.test(key))) {
      const real = Reflect.get(target, name) as () => unknown;
      const proxy = new Proxy(real, {
        apply: (_, self, args: unknown[]) => (note(args), Reflect.apply(real, self, args)),
        construct: (_, args: unknown[], subclass) => (note(args), Reflect.construct(real, args, subclass) as object),
      });
      Reflect.set(target, name, proxy);
      undo.unshift(() => Reflect.get(target, name) === proxy && Reflect.set(target, name, real));
    }
  };
  const giveUp = (reason: string) => (): void => void (observed.unknown ??= reason);
  const { paths, written, variables } = observed;
  const fs = process.getBuiltinModule('fs');
  for (const target of [fs, fs.promises]) {
    spy(target, READS, ([path]) => addPath(paths, path));
    spy(target, LISTS, ([path, options]) => addPath(paths, path, Object(options).recursive ? '**' : '*'));
    spy(target, /^cp(?:Sync)?$/, ([path]) => [addPath(paths, path), addPath(paths, path, '**')]);
    spy(target, /^glob(?:Sync)?$/, giveUp('searched with fs.glob'));
    spy(target, WRITES, ([path]) => addPath(written, path));
    spy(target, COPIES, ([, path]) => addPath(written, path));
  }
  spy(process, /^loadEnvFile$/, ([path = '.env']) => {
    addPath(paths, path);
    // It sets only the variables that are not set yet.
    variables?.add(ALL_VARIABLES);
  });
  spy(process.getBuiltinModule('child_process'), /^(?:spawn|exec|fork)/, giveUp('started a process'));
  spy(process.getBuiltinModule('net').Socket.prototype, /^connect$/, giveUp('used the network'));
  spy(globalThis, /^fetch$/, giveUp('used the network'));
  const onThread = giveUp('started a thread');
  process.on('worker', onThread);
  undo.push(() => process.off('worker', onThread));
  if (variables) undo.push(observeVariables(variables));
  if (reachesEsModules) syncBuiltinESMExports();
  return () => {
    for (const restore of undo) restore();
    if (reachesEsModules) syncBuiltinESMExports();
  };
}

export async function observing<Value>(observed: Observed, work: () => Promise<Value>): Promise<Value> {
  const stop = startObserving(observed);
  try {
    return await work();
  } finally {
    stop();
  }
}
