import type { ModuleHost } from '../../collect/module-host.js';
import type { RunSettings, WorkerEvent } from '../../protocol.js';
import type { InputLog } from '../inputs/input-log.js';
import type { Observers } from '../inputs/observers.js';
import type { Isolation } from '../isolation/isolation.js';
import type { OutputCapture } from '../reporting/output-capture.js';

/** What a file needs of the worker that it runs in. All of it outlives the file. */
export interface WorkerServices {
  readonly settings: RunSettings;
  readonly host: ModuleHost;
  readonly capture: OutputCapture;
  readonly inputs: InputLog;
  readonly observers: Observers;
  readonly isolation: Isolation;
  /** Set in a run with coverage. */
  readonly counter: { take(): WorkerEvent } | undefined;
  /** Whether the `shared` packages are loaded. */
  hasShared: boolean;
  /** Gives the real path of the file. */
  startFile(file: string): string;
  /** Forgets the file's modules. */
  endFile(): void;
}
