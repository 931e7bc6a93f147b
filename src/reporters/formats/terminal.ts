// A line for each file as it ends, with its failed tests under it, or all of them if it is the only file.
import type { Project } from '../../config/project.js';
import type { Reporter } from '../../protocol.js';
import type { FileResult, TestResult } from '../../report.js';
import { fileKey } from '../../support/file-key.js';
import { coloursFor } from '../text/colours.js';
import { formatEnding, type FormatProfile } from '../text/ending.js';
import { formatGlobalOutput } from '../text/global-output.js';
import { fileLine, testLine } from '../text/lines.js';
import type { Output } from '../text/output.js';
import { indent, titleOf, withoutCommands } from '../text/plain.js';
import { formatOutput } from '../text/problem.js';
import { Progress } from '../text/progress.js';

function create(
  isVerbose: boolean,
  output: Output,
  project: Project,
  _isAlone: boolean,
  profile?: FormatProfile,
): Reporter {
  const colours = coloursFor(output);
  const progress = new Progress(output, colours);
  const print = (text: string): void => progress.print(withoutCommands(text));
  const outputOf = (source: TestResult | FileResult, margin: string): string[] =>
    isVerbose ? formatOutput(source, colours).map((block) => indent(block, margin)) : [];
  let showsEveryTest = false;
  let tests: TestResult[] = [];
  let errorCount = 0;
  let testsRun = 0;
  /** The first test that ran, and its file. */
  let first: { test: TestResult; file?: FileResult } | undefined;

  /** Someone who runs a single test wants to see what it prints. A failure shows that anyway. */
  const outputOfOnlyTest = (): string[] =>
    !isVerbose && testsRun === 1 && first?.file && first.test.status === 'passed'
      ? [
          ...formatOutput(first.file, colours, Infinity, ' of the file'),
          ...formatOutput(first.test, colours, Infinity, ` of ${titleOf(first.test)}`),
        ]
      : [];

  return {
    onEvent(event) {
      progress.onEvent(event);
      if (event.type === 'run-started') {
        showsEveryTest = isVerbose || event.files.length === 1;
        if (event.seed !== undefined) print(colours.dim(`Shuffled with --seed ${event.seed}\n`));
      } else if (event.type === 'test-finished') {
        tests.push(event.test);
        if (['passed', 'failed'].includes(event.test.status) && testsRun++ === 0) first = { test: event.test };
      } else if (event.type === 'global-output') {
        print(formatGlobalOutput(event, colours));
      } else if (event.type === 'error') {
        if (event.error.file !== undefined) errorCount++;
      } else if (event.type === 'file-finished') {
        if (first && fileKey(first.test) === fileKey(event.file)) first.file = event.file;
        const shown = tests.filter(({ status }) => showsEveryTest || status === 'failed');
        const lines = [
          fileLine(event.file, tests, errorCount, colours),
          ...outputOf(event.file, '  '),
          ...shown.flatMap((test) => [`  ${testLine(test, colours)}`, ...outputOf(test, '    ')]),
        ];
        if (tests.length + errorCount > 0) print(`${lines.join('\n')}\n`);
        [tests, errorCount] = [[], 0];
      } else if (event.type === 'run-finished') {
        for (const block of outputOfOnlyTest()) print(`\n${block}\n`);
        print(formatEnding(event.report, project, colours, profile));
      }
    },
  };
}

export const createTerminalReporter = create.bind(undefined, false);

/** Shows every test, with its output. */
export const createVerboseReporter = create.bind(undefined, true);
