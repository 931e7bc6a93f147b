// The entries of the maps and sets that all files share. No property shows them.
import { types } from 'node:util';

const { apply } = Reflect;
const { is } = Object;
const { isMap, isSet } = types;

/** Taken here, since a file or a subclass may replace them. */
const MAP = { forEach: Map.prototype.forEach, clear: Map.prototype.clear, put: Map.prototype.set };
const SET = { forEach: Set.prototype.forEach, clear: Set.prototype.clear, put: Set.prototype.add };

export const isCollection = (value: object): boolean => isMap(value) || isSet(value);

export class Entries {
  readonly #collection: object;
  readonly #methods: typeof MAP | typeof SET;
  /** Each key, followed by its value. */
  #saved: unknown[];

  constructor(collection: object) {
    this.#collection = collection;
    this.#methods = isMap(collection) ? MAP : SET;
    this.#saved = this.#read();
  }

  #read(): unknown[] {
    const items: unknown[] = [];
    const note = (value: unknown, key: unknown): void => {
      items[items.length] = key;
      items[items.length] = value;
    };
    apply(this.#methods.forEach, this.#collection, [note]);
    return items;
  }

  take(): void {
    this.#saved = this.#read();
  }

  restore(): void {
    const saved = this.#saved;
    const current = this.#read();
    if (current.length === saved.length && current.every((item, index) => is(item, saved[index]))) return;
    apply(this.#methods.clear, this.#collection, []);
    for (let index = 0; index < saved.length; index += 2)
      apply(this.#methods.put, this.#collection, [saved[index], saved[index + 1]]);
  }
}
