// What fixtures need of the task in progress. A fixture may outlive the task that set it up, so it asks each time.
import type { Failure } from '../../report.js';
import type { WorkerServices } from './services.js';
import type { Steps } from './steps.js';

export interface FixtureSession {
  worker: WorkerServices;
  steps: Steps;
  /** The real path of the task's file. */
  path: string;
  /** The set-ups that have failed in this run, by key. */
  failed: Record<string, Failure>;
}

let current: FixtureSession | undefined;

export function startFixtureSession(session: FixtureSession): void {
  current = session;
}

export function fixtureSession(): FixtureSession {
  return current!;
}
