import type { Project } from '../config/project.js';
import type { Pool } from '../runner/pool/pool.js';
import type { Signals } from './signals.js';

/** What a command gets to work with. */
export interface CommandContext {
  project: Project;
  pool: Pool;
  signals: Signals;
  /** Keeps our own compiled code, for the next start. */
  saveCode(cacheFolder: string): void;
}
