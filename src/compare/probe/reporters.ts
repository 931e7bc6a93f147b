import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RECORD_FILES, type EndRecord, type Results, type RunnerName } from '../records.js';
import { jestReporter } from './jest-reporter.js';
import { mochaReporter } from './mocha-reporter.js';
import { vitestReporter } from './vitest-reporter.js';

/** Jest and Mocha wait for ever if a test has left a server open. This leaves time for a global teardown. */
const EXIT_WAIT_MS = 30_000;

const REPORTERS = { jest: jestReporter, vitest: vitestReporter, mocha: mochaReporter };

// Mocha's tests run in this process, and may leave these faked.
const { setTimeout, JSON: json } = globalThis;
const { exit, uptime } = process;

/** Gives a reporter class for the old runner, which writes its results to the folder. */
export function reporterFor(runner: RunnerName, folder: string): unknown {
  return REPORTERS[runner]((results: Results) => {
    writeFileSync(join(folder, RECORD_FILES.results), json.stringify(results));
    const hasFailed = results.errors.length > 0 || results.tests.some(({ verdict }) => verdict === 'failed');
    const end: EndRecord = { exitCode: Number(hasFailed), durationMs: uptime() * 1000, didHang: true };
    setTimeout(() => {
      writeFileSync(join(folder, RECORD_FILES.end), json.stringify(end));
      exit(end.exitCode);
    }, EXIT_WAIT_MS).unref();
  });
}
