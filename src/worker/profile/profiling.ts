// The little of --profile that every worker has. The rest is loaded when the flag is given.
import type { ModuleHost } from '../../collect/module-host.js';
import type { Activity, RunSettings } from '../../protocol.js';
import type { Fixture } from '../../store/types.js';
import { ownModule } from '../../support/library.js';

/** Each `start` gives the function to call at the end. */
export interface FileProfiler {
  startStep(step: Activity, isOverlapping: boolean): () => void;
  startFixture(fixture: Fixture<unknown>): () => void;
  startDom(): (hasDom: boolean) => void;
  /** Sends the profile. The file's modules must still be there. */
  end(): void;
}

export interface ProfiledWorker {
  readonly host: ModuleHost;
  readonly settings: RunSettings;
}

export const profiling: {
  file: FileProfiler | undefined;
  /** The time that collecting garbage took before the next file. */
  collectingMs: number;
} = { file: undefined, collectingMs: 0 };

export function startProfile(worker: ProfiledWorker, path: string): void {
  type Module = { Profiler: new (worker: ProfiledWorker, path: string) => FileProfiler };
  profiling.file = new (ownModule<Module>('profiler').Profiler)(worker, path);
}
