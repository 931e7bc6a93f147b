// One start of an old runner, as a script of package.json has it.
import type { RunnerName } from '../old-runners.js';

export interface Invocation {
  runner: RunnerName;
  /** The folder that it starts in. */
  root: string;
  args: string[];
  env: Record<string, string>;
  nodeFlags: string[];
  /** The name of the script that has it. */
  script?: string;
  /** The config that the user named. */
  file?: string;
}
