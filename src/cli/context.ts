import type { Project } from '../config/project.js';
import type { Pool } from '../runner/pool/pool.js';
import type { Signals } from './signals.js';

/** What a command gets to work with. */
export interface CommandContext {
  project: Project;
  pool: Pool;
  signals: Signals;
  /** Saves the compiled code of store-run itself, so that the next start is faster. */
  saveCode(cacheFolder: string): void;
}
