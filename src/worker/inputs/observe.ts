import { isThenable, withPropertiesOf } from '../../support/values.js';

/** Tells of each call of a method, before it is made. The method keeps its name, length and properties. */
export function observeCalls(holder: object, key: string, onCall: (args: unknown[], self: unknown) => unknown): void {
  const original: unknown = Reflect.get(holder, key);
  if (typeof original !== 'function') return;
  const { apply } = Reflect;
  function observed(this: unknown, ...args: unknown[]): unknown {
    onCall(args, this);
    return apply(original as () => unknown, this, args);
  }
  Reflect.set(holder, key, withPropertiesOf(original, observed));
}

/** Tells of what each call of a method gives, or what its promise does. */
export function observeResults(holder: object, key: string, onResult: (result: unknown) => void): void {
  const original = Reflect.get(holder, key) as (...args: unknown[]) => unknown;
  const tell = (result: unknown): unknown => (onResult(result), result);
  function observed(this: unknown, ...args: unknown[]): unknown {
    const result: unknown = Reflect.apply(original, this, args);
    return isThenable(result) ? result.then(tell) : tell(result);
  }
  Reflect.set(holder, key, withPropertiesOf(original, observed));
}
