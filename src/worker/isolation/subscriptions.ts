// Takes back a file's async hooks and its subscriptions to diagnostics channels, which tracing libraries make.
import type { AsyncHook } from 'node:async_hooks';
import type { Channel } from 'node:diagnostics_channel';
import { observeCalls, observeResults } from '../inputs/observe.js';
import { ownerOfCaller } from '../reporting/owner.js';

const { apply, getPrototypeOf } = Reflect;
const OPPOSITES = { subscribe: 'unsubscribe', bindStore: 'unbindStore' };

export class Subscriptions {
  #undos: (() => unknown)[] = [];
  #hasSharedModules = false;
  readonly #onLasting: () => void;

  /**
   * `onLasting` is told of what may have been added by code that outlasts the file, which would not add it again: a
   * worker fixture, or a shared module after it has loaded.
   */
  constructor(onLasting: () => void) {
    this.#onLasting = onLasting;
  }

  #add(undo: () => unknown): void {
    if (this.#hasSharedModules || ownerOfCaller()?.isLasting) this.#onLasting();
    else this.#undos.push(undo);
  }

  observeHooks(exports: object): void {
    observeResults(exports, 'createHook', (hook) => {
      const { disable } = hook as AsyncHook;
      this.#add(() => apply(disable, hook, []));
    });
  }

  /** `onChannel` is told of a channel before it changes. Gives a channel that has a subscriber. */
  observeChannels(exports: object, onChannel: (channel: unknown) => void): Channel {
    const { channel, Channel } = exports as typeof import('node:diagnostics_channel');
    // A channel changes its class with its first subscriber, and then calls the method of that class.
    const sample = channel(Symbol('sample'));
    sample.subscribe(() => {});
    const active = getPrototypeOf(sample)!;
    for (const [method, opposite] of Object.entries(OPPOSITES)) {
      const undo = Reflect.get(active, opposite) as (subscriber: unknown) => unknown;
      observeCalls(Channel.prototype, method, (_args, self) => onChannel(self));
      observeCalls(active, method, ([subscriber], self) => {
        onChannel(self);
        this.#add(() => getPrototypeOf(self as object) === active && apply(undo, self, [subscriber]));
      });
    }
    return sample;
  }

  /** Keeps what the shared modules have added as they loaded. */
  accept(): void {
    this.#hasSharedModules = true;
    this.endFile();
  }

  endFile(): void {
    this.#undos = [];
  }

  undo(): void {
    const undos = this.#undos;
    for (let index = undos.length - 1; index >= 0; index--) undos[index]!();
  }
}
