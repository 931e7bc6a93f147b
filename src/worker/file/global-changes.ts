// A worker fixture may set variables and globals, which are put back after each file. These bring them back.

const { env } = process;
const { defineProperty, getOwnPropertyDescriptor, ownKeys } = Reflect;

/** Call the result when the set-up is over. It gives a function that makes the same changes again. */
export function recordGlobalChanges(): () => () => void {
  const envBefore = { ...env };
  const keysBefore = new Set(ownKeys(globalThis));
  return () => {
    const variables = Object.entries(env).filter(([name, value]) => envBefore[name] !== value);
    const globals = ownKeys(globalThis)
      .filter((key) => !keysBefore.has(key))
      .map((key) => [key, getOwnPropertyDescriptor(globalThis, key)!] as const);
    return () => {
      for (const [name, value] of variables) env[name] = value;
      for (const [key, descriptor] of globals)
        if (!getOwnPropertyDescriptor(globalThis, key)) defineProperty(globalThis, key, descriptor);
    };
  };
}
