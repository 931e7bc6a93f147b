// Tells the timers and handles of worker fixtures from those of a file. They are no leak, and are never closed by us.
import { types } from 'node:util';
import { Owner, ownerOfCaller } from '../reporting/owner.js';

/** A fixture that holds more objects than this is searched only so far. */
const MAX_OBJECTS = 50_000;

const { getOwnPropertyDescriptor, ownKeys } = Reflect;

interface Referenced {
  hasRef?(): boolean | undefined;
  ref?(): void;
  unref?(): void;
}

/** What an object holds, found without running any of its code. */
function membersOf(object: object): unknown[] {
  if (types.isMap(object)) return [...Map.prototype.entries.call(object)].flat();
  if (types.isSet(object)) return [...Set.prototype.values.call(object)];
  return ownKeys(object).map((key) => getOwnPropertyDescriptor(object, key)?.value as unknown);
}

/** These lead to everything else: a timer to all other timers, and an owner to its test. */
function isDeadEnd(object: object): boolean {
  if (types.isProxy(object) || ArrayBuffer.isView(object) || object instanceof Owner) return true;
  return object === globalThis || object === process || getOwnPropertyDescriptor(object, '_idleNext') !== undefined;
}

export class Lasting {
  readonly #values: unknown[] = [];
  readonly #resources = new Set<WeakRef<Referenced>>();
  /** The async ids of its servers. Node makes the socket of a new connection outside of any owner. */
  readonly #servers = new Set<number>();
  #sweepAt = 256;

  /** Tells whether a new resource belongs to a fixture, and keeps it if so. */
  claim(id: number, type: string, trigger: number, resource: object): boolean {
    if (!ownerOfCaller()?.isLasting && !this.#servers.has(trigger)) return false;
    if (type.endsWith('SERVERWRAP')) this.#servers.add(id);
    if (type === 'Timeout' || type.endsWith('WRAP') || type === 'WORKER' || type === 'MESSAGEPORT') this.add(resource);
    return true;
  }

  add(resource: object): void {
    if (this.#resources.add(new WeakRef(resource)).size < this.#sweepAt) return;
    for (const one of this.#resources) if (!one.deref()) this.#resources.delete(one);
    this.#sweepAt = 256 + 2 * this.#resources.size;
  }

  get hasValues(): boolean {
    return this.#values.length > 0;
  }

  addValue(value: unknown): void {
    this.#values.push(value);
  }

  /**
   * Which of these the values of the fixtures hold. A pool, for one, opens a connection when a test asks for it, and
   * keeps it afterwards.
   */
  heldAmong(resources: object[]): Set<object> {
    const held = new Set<object>();
    if (this.#values.length === 0 || resources.length === 0) return held;
    const wanted = new Set(resources);
    const seen = new Set<unknown>(this.#values);
    for (const one of seen) {
      if (seen.size > MAX_OBJECTS || held.size === wanted.size) break;
      if (!isReference(one)) continue;
      if (wanted.has(one)) held.add(one);
      if (!isDeadEnd(one)) for (const member of membersOf(one)) if (isReference(member)) seen.add(member);
    }
    return held;
  }

  /** Keeps them from holding the event loop up, until the result is called. */
  unreference(): () => void {
    const referenced = [...this.#resources].flatMap((one) => one.deref() ?? []).filter((one) => one.hasRef?.());
    for (const one of referenced) one.unref?.();
    return () => referenced.forEach((one) => one.ref?.());
  }
}

function isReference(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}
