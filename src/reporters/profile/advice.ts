// What to try. Each piece of advice comes with an estimate of what it saves, and is left out if that is little.
import { availableParallelism } from 'node:os';
import type { RunOptions } from '../../config/options.js';
import type { Report, Saving } from '../../report.js';
import { fileKey, projectPrefix } from '../../support/file-key.js';
import { FAILURES, cureFor } from '../../support/replacement-warning.js';
import { plural } from '../../support/values.js';
import { largestFirst, nameFiles, sumOf, testDurationsOf, totalsOf, type Figures, type Total } from './figures.js';

export interface Advice {
  ms: number;
  text: string;
}

const MAX_ADVICE = 6;
const MIN_SAVING_MS = 100;
const MIN_SAVING_SHARE = 0.03;

function savingsOf({ files }: Figures, wanted: Saving['kind']): Total<Saving>[] {
  return totalsOf(
    files,
    ({ savings }) => savings.filter(({ kind }) => kind === wanted),
    ({ name }, { project }) => (wanted === 'shared' ? projectPrefix(project) : '') + name,
  );
}

function sharedPackages(figures: Figures): Advice[] {
  const withDom = figures.files.filter(({ profile }) => profile.domMs > 0);
  return savingsOf(figures, 'shared').flatMap(({ ms, items, files }) => {
    const [{ name }, { project }] = [items[0]!, [...files][0]!];
    // The key holds for the whole project, and a shared package would not see the DOM.
    const isNeededWithDom = withDom.some(
      (file) => file.project === project && file.profile.imports.some((one) => `${name}/`.startsWith(`${one.name}/`)),
    );
    const config = project === undefined ? "store-run's config" : `the config of the project "${project}"`;
    const text =
      `Add '${name}' to "shared" in ${config}, if it keeps no state and no test mocks what it imports. ` +
      'It is then loaded once for each worker, and not for each file.';
    return isNeededWithDom ? [] : [{ ms, text }];
  });
}

function ownDoms({ files, ...rest }: Figures): Advice[] {
  const withOwnDom = files.filter(({ profile }) => profile.domMs === 0);
  return savingsOf({ ...rest, files: withOwnDom }, 'environment').map(({ ms, items }) => ({
    ms,
    text:
      `Set environment: '${items[0]!.name}' in the config, in place of the DOM that the tests set up themselves. ` +
      'Each worker then loads the library once, and each file still gets a new window.',
  }));
}

function barrels(figures: Figures): Advice[] {
  return savingsOf(figures, 'barrel').map(({ ms, items, files }) => ({
    ms,
    text:
      `Import from the modules behind ${items[0]!.name}, and not from that index file. ` +
      `In ${plural(files.size, 'test file')} it loads modules whose exports nothing uses.`,
  }));
}

function widerScopes({ fixtures, workers }: Figures, options: RunOptions): Advice[] {
  return fixtures.flatMap(({ ms, items, files }) => {
    const { label, scope } = items[0]!;
    const count = sumOf(items, (item) => item.count);
    const savedMs = (runs: number): number => ms * (1 - runs / count);
    // With --repeat it runs more often than the suite makes it.
    if (count <= (options.repeat ?? 1) * (scope === 'file' ? 1 : files.size)) return [];
    const widen = (wider: string): string =>
      `${label} was set up ${count} times. If tests can share its value, give it and the fixtures that it uses { scope: '${wider}' }.`;
    if (scope === 'test') return [{ ms: savedMs(files.size), text: widen('file') }];
    // The fixtures of `test.extend` never outlast a file.
    if (scope === 'file' && !options.compat) return [{ ms: savedMs(workers), text: widen('worker') }];
    const text = `${label} ran ${count} times. Move the work that tests can share to a hook that runs once before them all.`;
    return scope === 'beforeEach' ? [{ ms: savedMs(files.size), text }] : [];
  });
}

function waitingTests({ files }: Figures): Advice[] {
  const waiting = largestFirst(files, ({ profile }) => profile.waitMs).filter(
    ({ profile }) => profile.waitMs >= MIN_SAVING_MS && profile.waitMs >= profile.testsMs / 4,
  );
  if (waiting.length === 0) return [];
  const text =
    `The tests of ${nameFiles(waiting)} wait for timers or I/O, one after another. ` +
    'Mark those that share no state as concurrent, and they wait together.';
  return [{ ms: sumOf(waiting, ({ profile }) => profile.waitMs), text }];
}

/** Splitting helps only the file that the other workers end up waiting for. */
function splitting({ files, totalMs, workers: used }: Figures, report: Report, options: RunOptions): Advice[] {
  const [slowest, next] = largestFirst(files, ({ durationMs }) => durationMs);
  if (!slowest || options.split || slowest.spans.length > 1) return [];
  const workers = files.length > used ? used : Math.max(used, options.workers ?? availableParallelism());
  const durations = testDurationsOf(report).get(fileKey(slowest)) ?? [];
  const longestMs = durations.reduce((most, ms) => Math.max(most, ms), 0);
  const { testsMs } = slowest.profile;
  const ms = Math.min(
    slowest.durationMs - Math.max(totalMs / workers, next?.durationMs ?? 0),
    testsMs - Math.max(testsMs / workers, longestMs),
  );
  // An old runner's project may have one worker unless it is told otherwise.
  const flags = options.compat && used === 1 && !options.workers ? `--split --workers ${workers}` : '--split';
  const text =
    `Run with ${flags}, if the tests of a file do not depend on each other. ` +
    `${fileKey(slowest)} keeps one worker busy while the others have nothing to do.`;
  return [{ ms, text }];
}

function keptWorkers({ replacements }: Figures): Advice[] {
  return replacements
    .map(({ ms, items }) => ({ ms, reason: items[0]!.reason }))
    .filter(({ reason }) => !FAILURES.includes(reason))
    .map(({ ms, reason }) => ({ ms, text: `A file costs a new worker because ${reason}. ${cureFor(reason)}` }));
}

function fewerProcesses({ files, workers }: Figures, { isolate = 'file' }: RunOptions): Advice[] {
  const starts = sumOf(files, ({ spans }) => spans.length);
  const ms = sumOf(files, ({ profile }) => profile.startupMs) * (1 - workers / starts);
  const text = `Run without --isolate ${isolate}, which starts a process each time. Every file still gets modules of its own.`;
  return isolate === 'file' ? [] : [{ ms, text }];
}

/** An old runner's project may have one worker unless it is told otherwise. */
function moreWorkers({ files, totalMs, workers }: Figures, options: RunOptions): Advice[] {
  if (workers > 1 || !options.compat || options.workers || options.watch || options.inspectBrk) return [];
  const cores = availableParallelism();
  const [slowest] = largestFirst(files, ({ durationMs }) => durationMs);
  const text = `Run with --workers ${cores}, if no two files need the same port, database or folder. They now run one at a time.`;
  return [{ ms: totalMs - Math.max(totalMs / cores + slowest!.profile.startupMs, slowest!.durationMs), text }];
}

/** A worker that waits needs no core, so more of them fit on the machine. */
function extraWorkers({ files, totalMs, idleMs, workers }: Figures): Advice[] {
  const cores = availableParallelism();
  if (idleMs < totalMs / 2 || workers < cores) return [];
  const busyMs = totalMs - idleMs;
  const slowestMs = largestFirst(files, ({ durationMs }) => durationMs)[0]?.durationMs ?? 0;
  const count = Math.min(files.length, Math.ceil(Math.min((cores * totalMs) / busyMs, totalMs / slowestMs)));
  if (!(count > workers)) return [];
  const text = `Run with --workers ${count}. The workers mostly wait for timers or I/O, and need no core for that.`;
  return [{ ms: totalMs / workers - Math.max(totalMs / count, busyMs / cores, slowestMs), text }];
}

function coldCache({ files }: Figures, { cache, noCache, watch }: RunOptions): Advice[] {
  // Watch mode compiles what was just saved, which no cache can spare.
  if (watch) return [];
  const text =
    noCache || cache === false
      ? 'Turn the cache on. Without it, every run compiles every module.'
      : 'Run again: this run had to compile modules, which are now in the cache. In CI, keep node_modules/.cache/store-run between jobs.';
  return [{ ms: sumOf(files, ({ profile }) => profile.compileMs), text }];
}

export function adviceFor(figures: Figures, report: Report, options: RunOptions): Advice[] {
  const all = [
    ...sharedPackages(figures),
    ...ownDoms(figures),
    ...barrels(figures),
    ...widerScopes(figures, options),
    ...waitingTests(figures),
    ...splitting(figures, report, options),
    ...keptWorkers(figures),
    ...fewerProcesses(figures, options),
    ...moreWorkers(figures, options),
    ...extraWorkers(figures),
    ...coldCache(figures, options),
  ];
  const leastMs = Math.max(MIN_SAVING_MS, figures.totalMs * MIN_SAVING_SHARE);
  return largestFirst(all, ({ ms }) => ms)
    .filter(({ ms }) => ms >= leastMs)
    .slice(0, MAX_ADVICE);
}
