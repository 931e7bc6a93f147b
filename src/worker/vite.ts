// What a worker does for a project that was written for Vitest. It is evaluated only for such a project.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { CodeOptions } from '../loader/code/code-store.js';
import { resolveOptionsOfProcess } from '../loader/resolve/options.js';
import { ViteRules } from '../loader/vite/vite-rules.js';
import { PROVIDED_VARIABLE, type RunSettings } from '../protocol.js';
import { nativeRequire } from '../support/library.js';
import { messageOf } from '../support/usage-error.js';
import { WORKER_FOLDER } from './reporting/journal.js';

export function loaderOptionsFor(
  settings: RunSettings,
  isTestFile: (file: string) => boolean,
): Pick<CodeOptions, 'bundler' | 'resolve'> {
  const { aliases, environment = 'node', compat } = settings;
  const vite = compat!.old!.vite!;
  const { conditions } = resolveOptionsOfProcess();
  const { web, server } = vite.conditions;
  return {
    bundler: new ViteRules(vite, aliases, isTestFile),
    resolve: {
      aliases,
      conditions: [...conditions, ...server],
      vite: { ...vite, conditions: [...conditions, ...(environment === 'node' ? server : web)] },
    },
  };
}

/** What the set-up function of a `globalSetup` module is called with. */
export function globalSetupContext({ project = '', projectRoot: root, compat }: RunSettings): object {
  const { serialize, deserialize } = nativeRequire('node:v8') as typeof import('node:v8');
  const ofSetups = (): object => {
    const file = process.env[PROVIDED_VARIABLE];
    return file ? (deserialize(readFileSync(file)) as object) : {};
  };
  const provide = (key: string, value: unknown): void => {
    // This worker stays until the last test has ended, and so does its folder.
    const file = join(WORKER_FOLDER, `provided-${process.pid}`);
    try {
      writeFileSync(file, serialize({ ...ofSetups(), [key]: value }));
    } catch (error) {
      throw new TypeError(`Cannot provide "${key}", since the value cannot be copied: ${messageOf(error)}`, {
        cause: error,
      });
    }
    process.env[PROVIDED_VARIABLE] = file;
  };
  const { provided } = compat!.old!.vite!;
  return {
    name: project,
    config: { name: project, root, watch: false, mode: process.env.MODE, env: { ...process.env }, provide: provided },
    provide,
    getProvidedContext: () => ({ ...provided, ...ofSetups() }),
    isRootProject: () => project === '',
    onTestsRerun: () => {},
  };
}
