// What the readers of Jest's, Vitest's and Mocha's configs are given, and what they answer. The answer is plain JSON,
// because it is cached.
import type { Alias, OldSettings } from '../../protocol.js';
import type { RunOptions } from '../options.js';
import type { TestFileRules } from '../test-file-rules.js';

export interface OldConfigRequest {
  root: string;
  /** The major version that is installed, or else the one that package.json asks for. */
  major?: number;
  /** The config that the user named with --compat-config. */
  file?: string;
  /** What the test script passes to the runner. */
  args: string[];
  /** The variables that the test script sets. */
  env: Record<string, string>;
  /** Whether a script starts the runner. If not, `args` and `env` are empty. */
  isScripted?: boolean;
  /** Evaluates a module of the user's. `provided` answers imports of packages, which need not be installed. */
  importModule(path: string, provided?: Record<string, () => object>): Promise<Record<string, unknown>>;
  /** Notes a file or folder that the answer depends on, whether it exists or not. */
  dependOn(path: string): void;
}

export type { TestFileRules };

export interface OldProject {
  /** Missing if the old config has no projects. */
  name?: string;
  root: string;
  files: TestFileRules;
  /** The keys that have a counterpart in store-run's config, under our names. */
  options: RunOptions;
  /** Defaults of the runner that are stricter than ours. A config of ours that sets the suite up is spared them. */
  defaults?: RunOptions;
  aliases: Alias[];
  settings: OldSettings;
  /** Why its tests cannot run here, and what to do. It ends a run that includes them with code 2. */
  refusal?: string;
  /** Those that concern this project alone. */
  warnings?: string[];
}

export interface OldConfig {
  projects: OldProject[];
  /** The counterparts of keys that hold for the whole run, such as `coverage` and `allowEmpty`. */
  options: RunOptions;
  /** Each names a setting that is not followed, where it is, and what to do. */
  warnings: string[];
  /** The reasons why it cannot be known which tests the old runner would run. Any of them ends the run with code 2. */
  unknownSelection: string[];
}

export type OldConfigReader = (request: OldConfigRequest) => Promise<OldConfig>;
