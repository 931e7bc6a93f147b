// The line that stands for a test, and the one for a file.
import type { FileResult, Status, TestResult } from '../../report.js';
import { fileKey } from '../../support/file-key.js';
import { plural } from '../../support/values.js';
import type { Colours } from './colours.js';
import { formatMs, plainLine, titleOf } from './plain.js';

function markOf(status: Status, { green, red, yellow, dim }: Colours): string {
  return { passed: green('✓'), failed: red('✗'), skipped: yellow('↓'), todo: dim('○'), 'not-run': dim('-') }[status];
}

export function testLine(test: TestResult, colours: Colours): string {
  const { status, flaky, skipReason, durationMs } = test;
  const hasRun = status === 'passed' || status === 'failed';
  const note = hasRun
    ? `${test.reused ? 'reused' : formatMs(durationMs)}${flaky ? ', flaky' : ''}`
    : `${status.replace('-', ' ')}${skipReason ? `: ${plainLine(skipReason)}` : ''}`;
  return `${markOf(status, colours)} ${titleOf(test)} ${colours.dim(`(${note})`)}`;
}

export function fileLine(
  { file, project, durationMs }: FileResult,
  tests: TestResult[],
  errorCount: number,
  colours: Colours,
): string {
  const count = (status: Status): number => tests.filter((test) => test.status === status).length;
  const order: Status[] = ['failed', 'not-run', 'passed', 'skipped', 'todo'];
  const status = errorCount > 0 ? 'failed' : (order.find((one) => count(one) > 0) ?? 'skipped');
  const notes = [
    ...(tests.length > 0 ? [plural(tests.length, 'test')] : []),
    ...order
      .filter((one) => one !== 'passed' && count(one) > 0)
      .map((one) => `${one.replace('-', ' ')}: ${count(one)}`),
    ...(errorCount > 0 ? [plural(errorCount, 'error')] : []),
    tests[0]?.reused ? 'reused' : formatMs(durationMs),
  ];
  return `${markOf(status, colours)} ${plainLine(fileKey({ project, file }))} ${colours.dim(`(${notes.join(', ')})`)}`;
}
