// Which properties of a shared object are watched: all, except in a worker that no other file will use.
const { ownKeys } = Reflect;

/** From Node 22 on, a mere look at one of these loads its code, which takes longer than the rest of a worker's start. */
const LAZY_GLOBAL =
  /^(?:FormData|Headers|Request|Response|EventSource|WebSocket|Blob|File|\w+Event)$|Stream|Strategy$|^Performance/;

let skipped: Record<PropertyKey, true | undefined> | undefined;

/** Leaves Node's lazy globals alone. The worker must then run only one file. Our own code uses none of them. */
export function skipLazyGlobals(): void {
  skipped = Object.create(null) as Record<string, true>;
  for (const name of Object.getOwnPropertyNames(globalThis)) if (LAZY_GLOBAL.test(name)) skipped[name] = true;
}

export function watchedKeys(target: object): (string | symbol)[] {
  const keys = ownKeys(target);
  if (!skipped || target !== globalThis) return keys;
  const watched: typeof keys = [];
  for (let index = 0; index < keys.length; index++) if (!skipped[keys[index]!]) watched[watched.length] = keys[index]!;
  return watched;
}
