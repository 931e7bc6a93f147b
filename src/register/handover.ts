// What a program hands to the threads and processes that it starts, so that they compile as it does.
import type { LoaderOptions } from '../loader/loader.js';
import type { RunSettings } from '../protocol.js';

/** What the config says of modules. */
export type ModuleSettings = Pick<RunSettings, 'aliases' | 'defines'>;

export interface ProgramSettings extends Pick<LoaderOptions, 'root' | 'cacheFolder' | 'inlineMaps'> {
  /** Missing if no config has been read yet. */
  modules?: ModuleSettings;
}

export interface Handover {
  /** Missing if the program has none but the defaults. */
  settings?: ProgramSettings;
  /** The file that a thread was asked to run. */
  entry?: string;
  /** The flags that a thread inherits, without those that the runner gave for its own ends. */
  execArgv?: string[];
  /** How many of a process's first flags are ours. */
  ownFlagCount?: number;
}

/** The name of the handover: in a process's environment, and in a thread's environment data. */
export const HANDOVER_KEY = 'STORE_RUN_HANDOVER';

/** The file of the build that runs first in such a thread or process. */
export const LAUNCHER = 'launch.cjs';

/** With this flag, an import() inside `eval` or `new Function` reaches our loader. */
export const VM_MODULES_FLAG = '--experimental-vm-modules';
