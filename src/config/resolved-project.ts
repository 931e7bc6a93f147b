// What the plan needs to know of a project, whichever config it came from.
import type { Alias, CompatSettings } from '../protocol.js';
import type { Warning } from '../report.js';
import type { RunOptions } from './options.js';
import type { TestFileRules } from './test-file-rules.js';

export interface ResolvedProject {
  /** Missing for the one project of a run that has no `projects`. */
  name?: string;
  /** The working folder of its tests. The paths and globs in `options` start here. */
  root: string;
  /** All that holds for it: the keys of the whole run, its own keys, and over them the flags. */
  options: RunOptions;
  /** The files whose change may change any of its tests, such as its config. Some may not exist. */
  configSources: string[];
  /** Why `configSources` may lack something, such as "vite.config.ts started a process". */
  unknownSource?: string;
  /** What its config has that is not followed. */
  warnings: Warning[];
  /** It is a folder without a config, which may well have no tests. */
  isBare?: boolean;
  /** Set under --compat. */
  compat?: CompatSettings;
  /** What it takes from an old runner's config, beside the options. `files` is missing if `include` replaces it. */
  old?: { files?: TestFileRules[]; aliases: Alias[]; addsOwnTests: boolean; refusal?: string };
}
