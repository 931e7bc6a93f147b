// Vitest's `inject`, which gives a value of the config's `provide` or of a global set-up.
import { readFileSync } from 'node:fs';
import { PROVIDED_VARIABLE } from '../protocol.js';
import { fileSession, perFile } from '../store/session.js';
import { nativeRequire } from '../support/library.js';

export const providedValues: () => Record<string, unknown> = perFile(() => {
  const { env, compat } = fileSession('inject').settings;
  const { serialize, deserialize } = nativeRequire('node:v8') as typeof import('node:v8');
  const file = env[PROVIDED_VARIABLE];
  // Each test file gets a copy of its own.
  const ofConfig = deserialize(serialize(compat?.old?.vite?.provided ?? {})) as object;
  return { ...ofConfig, ...(file ? (deserialize(readFileSync(file)) as object) : {}) };
});

export function inject(key: string): unknown {
  return providedValues()[key];
}
