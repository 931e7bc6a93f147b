// Jest's `globalSetup` and `globalTeardown`. Each module runs once, and what it sets reaches every project.
import { availableParallelism } from 'node:os';
import type { OldSettings } from '../../../protocol.js';
import { moduleOf } from './root-dir.js';
import type { LoadedConfig, Reading } from './types.js';

export function globalHooksOf(
  reading: Reading,
  projects: LoadedConfig[],
  top: LoadedConfig,
  workers: number = availableParallelism(),
): NonNullable<OldSettings['globalHooks']> {
  const { request, defaults } = reading;
  const filled = ({ config, rootDir }: LoadedConfig): object => ({ ...defaults, roots: [rootDir], ...config, rootDir });
  // A set-up often makes one database for each worker.
  const globalConfig = { ...filled(top), maxWorkers: workers, watch: false, watchAll: false };
  const argsByModule = (key: 'globalSetup' | 'globalTeardown'): Record<string, object[]> => {
    const entries = [...projects, top].flatMap((one) => {
      const args = [globalConfig, { ...filled(one === top ? projects[0]! : one), cwd: request.root }];
      return one.config[key] ? [[moduleOf(request.root, one.rootDir, one.config[key]), args]] : [];
    });
    return Object.fromEntries(entries);
  };
  return { setup: argsByModule('globalSetup'), teardown: argsByModule('globalTeardown') };
}
