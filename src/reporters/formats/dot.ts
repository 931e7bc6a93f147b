// One character for each test.
import type { Project } from '../../config/project.js';
import type { Reporter } from '../../protocol.js';
import { coloursFor } from '../text/colours.js';
import { formatEnding, type FormatProfile } from '../text/ending.js';
import { formatGlobalOutput } from '../text/global-output.js';
import type { Output } from '../text/output.js';
import { withoutCommands } from '../text/plain.js';

const WIDTH = 80;

export function createDotReporter(
  output: Output,
  project: Project,
  _isAlone: boolean,
  profile?: FormatProfile,
): Reporter {
  const colours = coloursFor(output);
  const { green, red, yellow, dim } = colours;
  const marks = { passed: green('.'), failed: red('F'), skipped: yellow('s'), todo: dim('t'), 'not-run': dim('-') };
  let count = 0;
  const put = (mark: string): void => output.write(count++ > 0 && count % WIDTH === 1 ? `\n${mark}` : mark);
  return {
    onEvent(event) {
      if (event.type === 'test-finished') put(marks[event.test.status]);
      else if (event.type === 'error') put(red('E'));
      else if (event.type === 'global-output') {
        output.write(`${count > 0 ? '\n' : ''}${withoutCommands(formatGlobalOutput(event, colours))}`);
        count = 0;
      } else if (event.type === 'run-finished')
        output.write(`\n${withoutCommands(formatEnding(event.report, project, colours, profile))}`);
    },
  };
}
