// The comparison, as a person reads it.
import type { Colours } from '../reporters/text/colours.js';
import { formatMs, indent, plainLine, plainText } from '../reporters/text/plain.js';
import { fileKey } from '../support/file-key.js';
import { getOrCreate } from '../support/maps.js';
import { plural } from '../support/values.js';
import type { Comparison, Pair } from './comparison.js';
import type { Difference } from './differences.js';
import type { Results, RunnerName, Verdict } from './records.js';

export const RUNNER_TITLES: Record<RunnerName, string> = { jest: 'Jest', vitest: 'Vitest', mocha: 'Mocha' };

const VERDICT_WORDS: Record<Verdict, string> = {
  passed: 'passed',
  failed: 'failed',
  skipped: 'skipped',
  todo: 'todo',
  'not-run': 'not run',
  blocked: 'stopped by a hook',
};
const MOST_FILES = 20;
const MOST_IN_A_FILE = 5;
const MOST_WARNINGS = 10;

function shortened(lines: string[], most: number, noun: string): string[] {
  return lines.length > most + 1 ? [...lines.slice(0, most), `… and ${lines.length - most} more ${noun}`] : lines;
}

function formatDifference({ file, name, old, ours, oldMessage, message }: Difference, runner: string): string {
  const title = name ?? (file ? 'Outside its tests' : 'Outside any file');
  const verdict = (who: string, one?: Verdict, why?: string): string[] =>
    one && ((old && ours) || why) ? [`  ${who}: ${VERDICT_WORDS[one]}${why ? `. ${plainText(why)}` : ''}`] : [];
  return [plainLine(title), ...verdict(runner, old, oldMessage), ...verdict('store-run', ours, message)].join('\n');
}

function formatSection(heading: string, differences: Difference[], runner: string, { bold, cyan }: Colours): string[] {
  if (differences.length === 0) return [];
  const byFile = new Map<string, string[]>();
  for (const one of differences) getOrCreate(byFile, fileKey(one), () => []).push(formatDifference(one, runner));
  const files = [...byFile].map(([file, entries]) => {
    const lines = shortened(entries, MOST_IN_A_FILE, 'in this file').join('\n');
    return `${cyan(plainLine(file) || 'The whole run')}\n${indent(lines, '  ')}`;
  });
  const body = indent(shortened(files, MOST_FILES, 'files').join('\n'), '  ');
  return [`${bold(`${heading} (${differences.length})`)}\n${body}`];
}

function formatCounts(all: (Results | undefined)[]): string {
  const tests = all.flatMap((results) => results?.tests ?? []);
  const errors = all.flatMap((results) => results?.errors ?? []).length;
  const counts = Object.entries(VERDICT_WORDS).flatMap(([verdict, word]) => {
    const count = tests.filter((test) => test.verdict === verdict).length;
    return count > 0 ? [`${count} ${word}`] : [];
  });
  const outside = errors > 0 ? `, and ${plural(errors, 'error')} outside tests` : '';
  return `${plural(tests.length, 'test')}${counts.length > 0 ? ` (${counts.join(', ')})` : ''}${outside}`;
}

function formatGain({ old, ours }: Comparison, runner: string): string {
  const ratio = old.durationMs / ours.durationMs;
  if (Math.abs(ratio - 1) < 0.05) return 'Both took about the same time.';
  return ratio > 1
    ? `store-run was ${ratio.toFixed(1)} times as fast as ${runner}.`
    : `store-run took ${(1 / ratio).toFixed(1)} times as long as ${runner}.`;
}

function formatAdvice(comparison: Comparison, pairs: Pair[], runner: string, { green, red }: Colours): string {
  const { agrees, missing, extra, different } = comparison;
  if (agrees) {
    const isRed = pairs.some(({ ours }) => ours.exitCode !== 0);
    return [
      `${green('They agree:')} every test has the same verdict. ${formatGain(comparison, runner)}`,
      ...(isRed
        ? ['Both runs have failures. Mend those and compare again, since a failure can hide a difference.']
        : []),
      'To switch, run "store-run --compat" in your test script. See docs/migrating.md in the package.',
    ].join('\n');
  }
  const count = missing.length + extra.length + different.length;
  if (count === 0) return `${red('Nothing to compare:')} neither runner ran a test.`;
  const file = different.find((one) => one.file)?.file;
  return [
    `${red('They do not agree:')} ${missing.length} missing, ${extra.length} extra, ${different.length} different.`,
    ...(pairs.some(({ ours }) => ours.warnings.length > 0)
      ? ['Read the warnings first: they may name the cause.']
      : []),
    ...(missing.length > 0 && extra.length > 0
      ? ['A title with a time or a random value is both missing and extra.']
      : []),
    ...(file ? [`To see one file in full, run: store-run --compat ${plainLine(file)}`] : []),
    'With --json, this command lists every difference.',
  ].join('\n');
}

export function formatComparison(comparison: Comparison, pairs: Pair[], colours: Colours): string {
  const runner = RUNNER_TITLES[comparison.old.runner];
  const warnings = [...new Set(pairs.flatMap(({ ours }) => ours.warnings))].map(plainText);
  const warningLines = indent(shortened(warnings, MOST_WARNINGS, 'warnings').join('\n'), '  ');
  const row = (name: string, durationMs: number, results: (Results | undefined)[]): string =>
    `${name.padEnd(10)}${formatMs(durationMs).padStart(8)}  ${formatCounts(results)}`;
  const table = [
    row(
      runner,
      comparison.old.durationMs,
      pairs.map(({ old }) => old.results),
    ),
    row(
      'store-run',
      comparison.ours.durationMs,
      pairs.map(({ ours }) => ours.results),
    ),
    ...(pairs.some(({ old }) => old.didHang) ? [`${runner} did not exit after its tests, and was ended.`] : []),
  ];
  const blocks = [
    ...formatSection(`Missing: only ${runner} has these tests`, comparison.missing, runner, colours),
    ...formatSection('Extra: only store-run has these tests', comparison.extra, runner, colours),
    ...formatSection('Different verdicts', comparison.different, runner, colours),
    ...(warnings.length > 0 ? [`${colours.yellow('Warnings of store-run')}\n${warningLines}`] : []),
    table.join('\n'),
    formatAdvice(comparison, pairs, runner, colours),
  ];
  return `${blocks.join('\n\n')}\n`;
}
