import { refuseExtra } from '../store/arguments.js';
import type { Config } from './options.js';

/** Gives a config its type. */
export function defineConfig(config: Config): Config;
export function defineConfig(config: Config, ...extra: unknown[]): Config {
  refuseExtra(extra, 'defineConfig({ ...base, ...more })');
  return config;
}
