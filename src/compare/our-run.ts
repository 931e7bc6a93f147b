// Runs store-run as a command of its own, so that its time is measured as the old runner's is.
import { readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { COMPARED_VARIABLE, type ComparedCommand } from '../config/old/compared-command.js';
import type { Report } from '../report.js';
import { nativeRequire } from '../support/library.js';
import { isFile } from '../support/paths.js';
import type { Ending, Processes } from './processes.js';
import type { Results } from './records.js';

export interface OurRequest {
  cwd: string;
  /** The folder that the paths in the report start from. */
  root: string;
  env: NodeJS.ProcessEnv;
  flags: string[];
  /** What takes the place of the test script. */
  command?: ComparedCommand;
}

export interface OurRun extends Ending {
  /** Missing if it ended without a report. */
  results?: Results;
  warnings: string[];
}

function resultsOf({ files, tests, errors }: Report, root: string): Results {
  return {
    files: files.map(({ file }) => resolve(root, file)),
    tests: tests.map(({ file, project, suite, name, status, failure }) => ({
      file: resolve(root, file),
      project,
      titles: [...suite, name],
      verdict: status,
      message: failure?.message || failure?.name,
    })),
    errors: errors
      .filter(({ kind, file }) => kind !== 'no-tests' || file)
      .map(({ kind, file, project, message }) => ({
        file: file && resolve(root, file),
        project,
        message,
        isOfHook: kind === 'hook',
      })),
  };
}

export async function runOurs({ cwd, root, env, flags, command }: OurRequest, processes: Processes): Promise<OurRun> {
  const path = join(processes.folder, 'report.json');
  rmSync(path, { force: true });
  const bin = nativeRequire.resolve('../bin/store-run.js');
  const fixed = ['--compat', '--coverage=false', '--update=false', '--watch=false', '--bail=false'];
  const ending = await processes.run({
    words: [process.execPath, bin, ...flags, ...fixed, `--reporter=json=${path}`],
    cwd,
    env: { ...env, [COMPARED_VARIABLE]: JSON.stringify({ command }) },
  });
  if (!isFile(path)) return { ...ending, warnings: [] };
  const report = JSON.parse(readFileSync(path, 'utf8')) as Report;
  const warnings = report.warnings.map(({ file, message }) => (file ? `${file}: ${message}` : message));
  return { ...ending, results: resultsOf(report, root), warnings };
}
