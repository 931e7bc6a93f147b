export function isObject(value: unknown): value is Record<PropertyKey, unknown> {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof value.then === 'function';
}

export function isStringList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}

/** Gives a wrapper the name, length and own properties of the function that it stands for. It keeps its own prototype. */
export function withPropertiesOf<Wrapper extends object>(original: object, wrapper: Wrapper): Wrapper {
  const { prototype: _prototype, ...properties } = Object.getOwnPropertyDescriptors(original);
  return Object.defineProperties(wrapper, properties as PropertyDescriptorMap);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
