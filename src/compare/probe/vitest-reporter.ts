import type { Results, Verdict } from '../records.js';

interface Thrown {
  message?: string;
  VITEST_TEST_PATH?: string;
}

/** What we read of a file, a suite or a test. */
interface Task {
  name: string;
  mode: string;
  tasks?: Task[];
  result?: { state: string; errors?: Thrown[]; hooks?: Record<string, string> };
}

interface Vitest {
  config: { snapshotOptions: { updateSnapshot: string } };
  projects: { config: Vitest['config'] }[];
  state: { getFiles(): (Task & { filepath: string; projectName?: string })[]; getUnhandledErrors(): Thrown[] };
}

/** Newer versions fail on these whenever they may not write snapshots. */
const OBSOLETE_SNAPSHOTS = /^Obsolete snapshots found/;

function verdictOf({ mode, result }: Task, isBlocked: boolean): Verdict {
  if (result?.state === 'pass') return 'passed';
  if (result?.state === 'fail') return 'failed';
  if (mode === 'todo') return 'todo';
  if (isBlocked) return 'blocked';
  return mode === 'skip' || result?.state === 'skip' ? 'skipped' : 'not-run';
}

function resultsOf({ state }: Vitest, wouldWrite: boolean): Results {
  const results: Results = { files: [], tests: [], errors: [] };
  for (const root of state.getFiles()) {
    const place = { file: root.filepath, project: root.projectName || undefined };
    const visit = (task: Task, titles: string[], blocker?: string): void => {
      const errors = (task.result?.errors ?? []).map((error) => String(error?.message ?? error));
      if (!task.tasks) {
        const verdict = verdictOf(task, blocker !== undefined);
        results.tests.push({ ...place, titles, verdict, message: errors[0] ?? blocker });
        return;
      }
      // A hook that has thrown stays in the state "run".
      const hasBlocked = errors.length > 0 && task.result?.hooks?.beforeAll === 'run';
      for (const child of task.tasks) visit(child, [...titles, child.name], hasBlocked ? errors[0] : blocker);
      for (const message of errors.slice(hasBlocked ? 1 : 0)) {
        if (wouldWrite && OBSOLETE_SNAPSHOTS.test(message)) results.hasOwnFailure = true;
        else results.errors.push({ ...place, message });
      }
    };
    results.files.push(root.filepath);
    visit(root, []);
  }
  for (const error of state.getUnhandledErrors())
    results.errors.push({ file: error?.VITEST_TEST_PATH, message: String(error?.message ?? error) });
  return results;
}

export function vitestReporter(write: (results: Results) => void): unknown {
  let vitest: Vitest;
  let wouldWrite = false;
  return class {
    onInit(given: Vitest): void {
      vitest = given;
      wouldWrite = vitest.config.snapshotOptions.updateSnapshot !== 'none';
      // Before version 4 no flag says this, and the variable CI would change more than snapshots.
      for (const { config } of [vitest, ...vitest.projects]) config.snapshotOptions.updateSnapshot = 'none';
    }

    /** Up to version 3. */
    onFinished(): void {
      write(resultsOf(vitest, wouldWrite));
    }

    onTestRunEnd(): void {
      write(resultsOf(vitest, wouldWrite));
    }
  };
}
