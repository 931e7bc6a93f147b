// The state of the process that no property shows: its environment, folder, arguments and listeners.
import type { EventEmitter } from 'node:events';

const { env } = process;
const chdir = process.chdir.bind(process);
const cwd = process.cwd.bind(process);

type Listeners = Map<string | symbol, ReturnType<EventEmitter['rawListeners']>>;

export function setEnvironment(wanted: Record<string, string | undefined>): void {
  // Unlike Object.keys, this does not ask the system about each variable.
  for (const name of Object.getOwnPropertyNames(env)) if (wanted[name] === undefined) delete env[name];
  for (const name in wanted) if (wanted[name] !== undefined && env[name] !== wanted[name]) env[name] = wanted[name];
}

function listenersOf(emitter: EventEmitter): Listeners {
  return new Map(emitter.eventNames().map((name) => [name, emitter.rawListeners(name)]));
}

function restoreListeners(emitter: EventEmitter, wanted: Listeners): void {
  for (const name of new Set([...emitter.eventNames(), ...wanted.keys()])) {
    const [current, before = []] = [emitter.rawListeners(name), wanted.get(name)];
    for (const listener of current)
      if (!before.includes(listener)) emitter.removeListener(name, listener as () => void);
    for (const listener of before) if (!current.includes(listener)) emitter.on(name, listener as () => void);
  }
}

/** Saves an emitter's listeners and their limit, and returns a function that restores them. */
export function saveListeners(emitter: EventEmitter): () => void {
  const listeners = listenersOf(emitter);
  // Without a limit of its own, an emitter follows `EventEmitter.defaultMaxListeners`.
  const limit: unknown = Reflect.get(emitter, '_maxListeners');
  return () => {
    restoreListeners(emitter, listeners);
    Reflect.set(emitter, '_maxListeners', limit);
  };
}

/** Saves the current state, and returns a function that restores it. */
export function saveProcessState(): () => void {
  const environment = { ...env };
  const folder = cwd();
  const { title } = process;
  const lists = [process.argv, process.execArgv].map((list) => [list, [...list]] as const);
  const emitters = [process, process.stdout, process.stderr].map(saveListeners);
  return () => {
    setEnvironment(environment);
    chdir(folder);
    if (process.title !== title) process.title = title;
    process.exitCode = undefined;
    for (const [list, items] of lists) list.splice(0, Infinity, ...items);
    for (const restore of emitters) restore();
  };
}
