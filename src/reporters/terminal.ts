// A line for each file as it ends, with its failed tests under it, or all of them if it is the only file.
import type { Reporter } from '../protocol.js';
import type { TestResult } from '../report.js';
import type { Project } from '../runner/project.js';
import type { Output } from './output.js';
import { coloursFor } from './text/colours.js';
import { formatEnding } from './text/ending.js';
import { fileLine, testLine } from './text/lines.js';
import { withoutCommands } from './text/plain.js';
import { Progress } from './text/progress.js';

export function createTerminalReporter(output: Output, project: Project): Reporter {
  const colours = coloursFor(output);
  const progress = new Progress(output, colours);
  const print = (text: string): void => progress.print(withoutCommands(text));
  let showsEveryTest = false;
  let tests: TestResult[] = [];
  let errorCount = 0;

  return {
    onEvent(event) {
      progress.onEvent(event);
      if (event.type === 'run-started') {
        showsEveryTest = event.files.length === 1;
        if (event.seed !== undefined) print(colours.dim(`Shuffled with --seed ${event.seed}\n`));
      } else if (event.type === 'test-finished') {
        tests.push(event.test);
      } else if (event.type === 'error') {
        if (event.error.file !== undefined) errorCount++;
      } else if (event.type === 'file-finished') {
        const shown = tests.filter(({ status }) => showsEveryTest || status === 'failed');
        const lines = [
          fileLine(event.file, tests, errorCount, colours),
          ...shown.map((test) => `  ${testLine(test, colours)}`),
        ];
        if (tests.length + errorCount > 0) print(`${lines.join('\n')}\n`);
        [tests, errorCount] = [[], 0];
      } else if (event.type === 'run-finished') {
        print(formatEnding(event.report, project, colours));
      }
    },
  };
}
