// Runs the old command with the probe in it, and reads what the probe has written.
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { nativeRequire } from '../support/library.js';
import { foldersUpward, isFile } from '../support/paths.js';
import type { Command, Ending, Processes } from './processes.js';
import { RECORDS_VARIABLE, RECORD_FILES, type EndRecord, type Results, type StartRecord } from './records.js';

/** One start of a runner. A command may have several, such as one for each package. */
export interface OldRun extends StartRecord, EndRecord {
  /** Missing if it ended without a report. */
  results?: Results;
}

export type ReportedRun = OldRun & { results: Results };

function shellWord(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** A script that sets NODE_OPTIONS would drop the probe, so a `node` at the head of the PATH puts it back. */
function writeNodeShim(folder: string, path: string[], option: string): string[] {
  const node = path.map((one) => join(one, 'node')).find(isFile);
  if (!node || process.platform === 'win32') return [];
  const bin = join(folder, 'bin');
  mkdirSync(bin);
  const script = `#!/bin/sh
option=${shellWord(option)}
case "$NODE_OPTIONS" in *"$option"*) ;; *) export NODE_OPTIONS="$NODE_OPTIONS$option" ;; esac
exec ${shellWord(node)} "$@"
`;
  writeFileSync(join(bin, 'node'), script, { mode: 0o755 });
  return [bin];
}

function withProbe({ env, cwd }: Command, folder: string): NodeJS.ProcessEnv {
  const option = ` --require ${JSON.stringify(nativeRequire.resolve('./compare-probe.cjs'))}`;
  const pathName = Object.keys(env).find((name) => name.toUpperCase() === 'PATH') ?? 'PATH';
  // As in a script of package.json, the commands of installed packages are found by their names.
  const installed = [...foldersUpward(cwd)].map((one) => join(one, 'node_modules', '.bin'));
  const path = [...installed, ...(env[pathName]?.split(delimiter) ?? [])];
  return {
    ...env,
    [pathName]: [...writeNodeShim(folder, path, option), ...path].join(delimiter),
    NODE_OPTIONS: (env.NODE_OPTIONS ?? '') + option,
    [RECORDS_VARIABLE]: folder,
  };
}

function readRecord<Record>(path: string): Record | undefined {
  try {
    return JSON.parse(readFileSync(path, 'utf8')) as Record;
  } catch {
    return undefined; // The process ended before it had written this.
  }
}

export async function runOld(command: Command, processes: Processes): Promise<{ ending: Ending; runs: OldRun[] }> {
  const folder = mkdtempSync(join(processes.folder, 'command-'));
  const ending = await processes.run({ ...command, env: withProbe(command, folder) });
  const runs = readdirSync(folder)
    .filter((name) => name.startsWith('run-'))
    .flatMap((name): OldRun[] => {
      const start = readRecord<StartRecord>(join(folder, name, RECORD_FILES.start));
      const end = readRecord<EndRecord>(join(folder, name, RECORD_FILES.end));
      const results = readRecord<Results>(join(folder, name, RECORD_FILES.results));
      const { exitCode, durationMs } = ending;
      return start ? [{ ...start, ...(end ?? { exitCode, durationMs }), results }] : [];
    });
  return { ending, runs: runs.sort((one, other) => one.startedAt - other.startedAt) };
}

/** Takes several starts of a runner as one. */
export function joinRuns(runs: ReportedRun[]): ReportedRun {
  const all = runs.map(({ results }) => results);
  return {
    ...runs[0]!,
    exitCode: runs.find(({ exitCode }) => exitCode !== 0)?.exitCode ?? 0,
    durationMs: runs.reduce((sum, { durationMs }) => sum + durationMs, 0),
    didHang: runs.some(({ didHang }) => didHang),
    results: {
      files: all.flatMap(({ files }) => files),
      tests: all.flatMap(({ tests }) => tests),
      errors: all.flatMap(({ errors }) => errors),
      hasOwnFailure: all.some(({ hasOwnFailure }) => hasOwnFailure),
    },
  };
}
