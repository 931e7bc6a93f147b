// One start of an old runner, as a script of package.json has it.
import type { RunnerName } from '../../old-runners.js';

export interface Invocation {
  runner: RunnerName;
  /** The folder that it starts in. */
  root: string;
  args: string[];
  env: Record<string, string>;
  nodeFlags: string[];
  /** The command as it is written, where a wrapper such as react-scripts starts the runner. */
  wrapperWords?: string[];
  /** The name of the script that has it. */
  script?: string;
  /** The config that the user named. */
  file?: string;
}
