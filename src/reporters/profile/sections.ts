// Words the profile: the split of the time, the costliest things of each kind, and what to try.
import type { RunOptions } from '../../config/options.js';
import type { FileProfile, ImportCost, Report } from '../../report.js';
import { fileKey } from '../../support/file-key.js';
import { getOrCreate } from '../../support/maps.js';
import { REASONS } from '../../support/replacement.js';
import { plural } from '../../support/values.js';
import { formatMs, plainLine } from '../text/plain.js';
import { adviceFor } from './advice.js';
import { figuresOf, largestFirst, nameFiles, sumOf, type Figures, type ProfiledFile, type Total } from './figures.js';
import type { ProfileRow, ProfileSection } from './types.js';

const MAX_IMPORTS = 10;
const MAX_ROWS = 5;
/** Anything shorter is the runner's own doing, and no global set-up. */
const MIN_LEAD_MS = 100;
const MIN_IDLE_SHARE = 0.1;

const PARTS = [
  ['startupMs', 'Starting workers', 'start-up'],
  ['domMs', 'Setting up the DOM', 'DOM'],
  ['modulesMs', 'Imports', 'imports'],
  ['fixturesMs', 'Fixtures and hooks', 'fixtures and hooks'],
  ['testsMs', 'Tests', 'tests'],
  ['otherMs', 'Other', 'other'],
] as const satisfies [keyof FileProfile, string, string][];

function split({ files, totalMs, idleMs, workers }: Figures, { watch }: RunOptions): ProfileSection {
  const hasLoss = files.some(
    ({ workerReplaced }) => workerReplaced === REASONS.crash || workerReplaced === REASONS.hang,
  );
  const compileMs = sumOf(files, ({ profile }) => profile.compileMs);
  const notes: Partial<Record<keyof FileProfile, string>> = {
    modulesMs: compileMs >= 1 ? `${formatMs(compileMs)} of it compiling` : undefined,
    otherMs: `the runner, and ${hasLoss ? 'workers that crashed or hung' : 'clean-up after each file'}`,
  };
  const rows = PARTS.map(([key, name]): ProfileRow => {
    const ms = sumOf(files, ({ profile }) => profile[key]);
    return { name, ms, share: ms / (totalMs || 1), note: notes[key] };
  }).filter(({ ms }, index) => ms > 0 || PARTS[index]![0] !== 'domMs');
  const leadMs = files.flatMap(({ spans }) => spans).reduce((least, { startMs }) => Math.min(least, startMs), Infinity);
  const lead = leadMs >= MIN_LEAD_MS && leadMs < Infinity ? `, after ${formatMs(leadMs)} of global set-up` : '';
  const idle = idleMs > totalMs * MIN_IDLE_SHARE ? `, waiting for timers or I/O for ${formatMs(idleMs)}` : '';
  const note = `${formatMs(totalMs)} on ${plural(workers, 'worker')}${workers > 1 ? ' together' : ''}${lead}${idle}`;
  return {
    title: 'Where the time went',
    note: watch ? `${formatMs(totalMs)} in the latest run of each file` : note,
    rows,
  };
}

/** The way in that cost the most. Test files count as one way, unless only one of them has it. */
function pulledInBy({ items }: Total<ImportCost>, testFiles: Set<string>): string | undefined {
  const ways = new Map<string, ImportCost[]>();
  for (const item of items)
    getOrCreate(ways, item.via.filter((name) => !testFiles.has(name)).join('\0'), () => []).push(item);
  const way = largestFirst(ways.values(), (all) => sumOf(all, ({ ms }) => ms))[0]!;
  const [first, ...rest] = way[0]!.via;
  if (first === undefined) return undefined;
  const hasOneStart = way.every(({ via }) => via[0] === first);
  const chain = hasOneStart ? [first, ...rest] : rest.length > 0 ? rest : ['the test files'];
  return `from ${chain.join(' → ')}${ways.size > 1 ? ', among others' : ''}`;
}

function importRows({ imports, files }: Figures): ProfileRow[] {
  const testFiles = new Set(files.map(({ file }) => file));
  return imports.slice(0, MAX_IMPORTS).map((total) => {
    const { name } = total.items[0]!;
    const origin = pulledInBy(total, testFiles);
    const note = testFiles.has(name) && !origin ? 'its own code' : `in ${plural(total.files.size, 'file')}`;
    return { name, ms: total.ms, note: origin ? `${note}, ${origin}` : note };
  });
}

function fileRow(file: ProfiledFile): ProfileRow {
  const parts = largestFirst(PARTS, ([key]) => file.profile[key])
    .filter(([key]) => file.profile[key] >= file.durationMs / 10)
    .map(([key, , name]) => `${name} ${formatMs(file.profile[key])}`);
  return { name: fileKey(file), ms: file.durationMs, note: parts.join(', ') };
}

function fixtureRows({ fixtures }: Figures): ProfileRow[] {
  return fixtures.slice(0, MAX_ROWS).map(({ ms, items }) => {
    const { label, scope = 'beforeEach' } = items[0]!;
    const times = plural(
      sumOf(items, ({ count }) => count),
      scope === 'run' ? 'wait' : 'time',
    );
    return { name: label, ms, note: scope === 'beforeEach' ? times : `${times}, scope: ${scope}` };
  });
}

function replacementRows({ replacements }: Figures): ProfileRow[] {
  return replacements.slice(0, MAX_ROWS).map(({ ms, items, files }) => ({
    name: `After ${nameFiles([...files])}`,
    ms,
    note: items[0]!.reason,
  }));
}

/** Gives nothing if no file of the report has a profile. All text is safe to show. */
export function profileSections(report: Report, options: RunOptions): ProfileSection[] {
  const figures = figuresOf(report);
  if (figures.files.length === 0) return [];
  const isWorthALine = ({ ms }: ProfileRow): boolean => ms >= 1;
  const slowest = largestFirst(figures.files, ({ durationMs }) => durationMs).slice(0, MAX_ROWS);
  const advice = adviceFor(figures, report, options).map(({ ms, text }) => ({ name: text, ms }));
  const lists: ProfileSection[] = [
    split(figures, options),
    {
      title: 'Costliest imports',
      note: 'each without what it imports',
      rows: importRows(figures).filter(isWorthALine),
    },
    { title: 'Slowest files', rows: slowest.map(fileRow) },
    { title: 'Slowest fixtures and hooks', rows: fixtureRows(figures).filter(isWorthALine) },
    { title: 'Replaced workers', note: 'with the time to start the next', rows: replacementRows(figures) },
  ];
  const note = advice.length > 0 ? 'with about what each saves' : 'nothing stands out that a setting would change';
  return [
    ...lists.filter(({ rows }) => rows.length > 0),
    { title: 'What to try', note, rows: advice, isProse: true },
  ].map((section) => ({
    ...section,
    rows: section.rows.map((row: ProfileRow) => ({
      ...row,
      name: plainLine(row.name),
      note: row.note && plainLine(row.note),
    })),
  }));
}
