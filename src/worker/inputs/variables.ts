// Puts a proxy in the place of `process.env`, which tells of the variables that are read.
import { inspect } from 'node:util';
import { MessagePort } from 'node:worker_threads';
import { ALL_VARIABLES, VARIABLE_NAMES } from '../../protocol.js';
import { nameOfCaller } from '../../support/call-sites.js';
import { realEnvironment as env } from '../../support/real.js';
import { withPropertiesOf } from '../../support/values.js';

const { apply, defineProperty, deleteProperty, get, getOwnPropertyDescriptor, getPrototypeOf, has, ownKeys, set } =
  Reflect;
const MAX_CLONED_DEPTH = 6;

/** V8 clones the real `process.env`, but no proxy. This gives a copy of a value that holds plain variables instead. */
function clonable(value: unknown, proxy: object, depth = 0): unknown {
  if (value === proxy) return { ...proxy };
  if (typeof value !== 'object' || value === null || depth > MAX_CLONED_DEPTH) return value;
  if (!Array.isArray(value) && ![Object.prototype, null].includes(getPrototypeOf(value))) return value;
  const changed = Object.entries(value).flatMap(([key, member]) => {
    const copy = clonable(member, proxy, depth + 1);
    return Object.is(copy, member) ? [] : [[key, copy]];
  });
  return changed.length === 0
    ? value
    : Object.assign(Array.isArray(value) ? [] : {}, value, Object.fromEntries(changed));
}

export class Variables {
  readonly #proxy: object;

  constructor(onRead: (name: string) => void) {
    const note = (name: string | symbol): unknown => typeof name === 'string' && onRead(name);
    /** The names that a listing is about to ask about, only to learn whether they are enumerable. */
    let listed: (string | symbol)[] = [];
    let next = 0;
    function listNames(): (string | symbol)[] {
      const keys = ownKeys(env);
      const caller = nameOfCaller(listNames);
      const wantsOnlyNames = caller === 'keys' || caller === 'getOwnPropertyNames';
      [listed, next] = [caller === 'keys' ? keys : [], 0];
      onRead(wantsOnlyNames ? VARIABLE_NAMES : ALL_VARIABLES);
      return keys;
    }
    // `inspect` looks behind a proxy, where it would read the variables unseen.
    const behind = Object.create({ [inspect.custom]: () => ({ ...this.#proxy }) }) as object;
    this.#proxy = new Proxy(behind, {
      get: (_target, name) => (note(name), get(env, name) as unknown),
      has: (_target, name) => (note(name), has(env, name)),
      getOwnPropertyDescriptor(_target, name) {
        if (next < listed.length && listed[next] === name) next++;
        else note(name);
        return getOwnPropertyDescriptor(env, name);
      },
      ownKeys: listNames,
      set: (_target, name, value, receiver) =>
        receiver === this.#proxy ? set(env, name, value) : set({}, name, value, receiver),
      defineProperty: (_target, name, descriptor) => defineProperty(env, name, descriptor),
      deleteProperty: (_target, name) => deleteProperty(env, name),
      getPrototypeOf: () => getPrototypeOf(env),
      preventExtensions: () => Reflect.preventExtensions(env),
    });
    process.env = this.#proxy as NodeJS.ProcessEnv;
    this.allowCloning(globalThis, 'structuredClone');
    this.allowCloning(MessagePort.prototype, 'postMessage');
  }

  /** Lets a function that clones its first argument take the variables, as it does without the proxy. */
  allowCloning(holder: object, key: string): void {
    const [original, proxy] = [get(holder, key) as () => unknown, this.#proxy];
    function cloning(this: unknown, ...args: unknown[]): unknown {
      try {
        return apply(original, this, args);
      } catch (error) {
        const copy = clonable(args[0], proxy);
        if (Object.is(copy, args[0])) throw error;
        return apply(original, this, [copy, ...args.slice(1)]);
      }
    }
    set(holder, key, withPropertiesOf(original, cloning));
  }
}
