import type { Config } from './options.js';

/** Gives a config its type. */
export function defineConfig(config: Config): Config {
  return config;
}
