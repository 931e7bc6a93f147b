// mock.env.
import { inspect } from 'node:util';
import { isOptions, refuseExtra } from '../store/arguments.js';
import { fileSession } from '../store/session.js';

function setVariable(name: string, value: string | undefined): void {
  if (value === undefined) delete process.env[name];
  else process.env[name] = value;
}

export function mockEnv(variables: unknown, ...extra: unknown[]): void {
  if (!isOptions(variables))
    throw new TypeError(`mock.env takes an object such as { PORT: '80' }, not ${inspect(variables)}.`);
  refuseExtra(extra, "mock.env({ NAME: 'value' })");
  const entries = Object.entries(variables);
  for (const [name, value] of entries) {
    // Node would drop such a variable, or cut its value short, without a word.
    if (name === '' || name.includes('=') || name.includes('\0'))
      throw new TypeError(`mock.env: ${inspect(name)} cannot be the name of a variable.`);
    if (value !== undefined && (typeof value !== 'string' || value.includes('\0')))
      throw new TypeError(`mock.env: ${name} must be text, or undefined to unset it, not ${inspect(value)}.`);
  }
  const file = fileSession('mock.env');
  for (const [name, value] of entries) {
    const before = Object.hasOwn(process.env, name) ? process.env[name] : undefined;
    file.afterCaller(() => setVariable(name, before));
    setVariable(name, value as string | undefined);
  }
}
