import type { Results, TestRecord, Verdict } from '../records.js';

/** A test or a hook. With --parallel it is a copy, which has only some of these. */
interface Runnable {
  type?: string;
  id?: string;
  file?: string;
  parent?: Suite;
  titlePath(): string[];
  fullTitle(): string;
  isPending(): boolean;
  retriedTest?(): Runnable | undefined;
}

interface Suite {
  tests?: Runnable[];
  suites?: Suite[];
}

interface Runner {
  suite: Suite;
  _grep?: RegExp;
  _invert?: boolean;
  on(event: string, listener: (runnable: Runnable, error?: { message?: string }) => void): void;
}

function testsIn({ tests = [], suites = [] }: Suite): Runnable[] {
  return [...tests, ...suites.flatMap(testsIn)];
}

export function mochaReporter(write: (results: Results) => void): unknown {
  // Mocha calls this with `new`.
  return function (runner: Runner): void {
    // By the end, Mocha has dropped the tests that `only` leaves out.
    const files = new Set(testsIn(runner.suite).flatMap(({ file }) => file ?? []));
    const tests = new Map<unknown, TestRecord>();
    const failedHooks: { hook: Runnable; message: string }[] = [];

    const keyOf = (test: Runnable): unknown => {
      const first = test.retriedTest?.() ?? test;
      return first.id ?? first;
    };
    const note = (test: Runnable, verdict: Verdict, message?: string): void => {
      if (tests.get(keyOf(test))?.verdict === 'failed') return;
      tests.set(keyOf(test), { file: test.file ?? '', titles: test.titlePath(), verdict, message });
    };
    const isSelected = (test: Runnable): boolean =>
      test.fullTitle().search(runner._grep ?? '') >= 0 !== Boolean(runner._invert);

    runner.on('pass', (test) => note(test, 'passed'));
    runner.on('pending', (test) => note(test, 'skipped'));
    runner.on('fail', (runnable, error) => {
      const message = String(error?.message ?? error);
      if (runnable.type === 'test') note(runnable, 'failed', message);
      else failedHooks.push({ hook: runnable, message });
    });
    runner.on('end', () => {
      const errors: Results['errors'] = [];
      for (const { hook, message } of failedHooks) {
        const below = hook.type === 'hook' && hook.parent ? testsIn(hook.parent) : [];
        const blocked = below.filter((test) => !tests.has(keyOf(test)) && isSelected(test));
        for (const test of blocked) note(test, test.isPending() ? 'skipped' : 'blocked', message);
        if (blocked.every((test) => test.isPending())) errors.push({ file: hook.file, message });
      }
      write({ files: [...files], tests: [...tests.values()], errors });
    });
  };
}
