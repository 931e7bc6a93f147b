// The public API. All that is listed here has to keep working, so nothing is exported in bulk.
import type { RunOptions } from './config/options.js';
import type { Report } from './report.js';
import { refuseExtra } from './store/arguments.js';
import type { Entry } from './store/types.js';
import { ownModule } from './support/library.js';

export { expect, mock } from './expect/facade.js';
export { defineConfig } from './config/define-config.js';
export { around } from './store/around.js';
export { fixture } from './store/fixture.js';
export { Store, createStore } from './store/store.js';

export type { AsymmetricMatchers, CustomMatcher, Matchers, Mock } from './expect/types.js';
export type { Reporter, ReporterContext, ReporterEvent } from './protocol.js';
export type {
  Coverage,
  Failure,
  FileResult,
  ListedTest,
  Listing,
  Report,
  RunError,
  Status,
  Summary,
  TestResult,
  Warning,
} from './report.js';
export type { Config, RunOptions } from './config/options.js';
export type { Invocation } from './store/around.js';
export type {
  Entry,
  Fixture,
  FixtureContext,
  Registry,
  Suite,
  SuiteOptions,
  TestContext,
  TestOptions,
} from './store/types.js';

const parent = (): { collect: typeof collect; run: typeof run } => ownModule('parent');

/** Imports every module in a folder, TypeScript included, and gives `Store.registered`. */
export function collect(folder?: string): Promise<readonly Entry[]>;
export async function collect(folder = 'testing', ...extra: unknown[]): Promise<readonly Entry[]> {
  refuseExtra(extra, "collect('folder'), once for each folder");
  return parent().collect(folder);
}

/** Runs tests in workers and gives the report. It prints nothing unless `reporter` is set, and never exits. */
export function run(options?: RunOptions): Promise<Report>;
export async function run(options: RunOptions = {}, ...extra: unknown[]): Promise<Report> {
  refuseExtra(extra, 'run({ … }) with one object of options');
  return parent().run(options);
}
