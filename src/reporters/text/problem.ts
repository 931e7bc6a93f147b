// A failure or an error as lines of text: message, diff, code frame, stack, and what lies behind it.
import { sep } from 'node:path';
import type { Failure, Problem } from '../../report.js';
import type { Colours } from './colours.js';
import { withMarks } from './difference-marks.js';
import { indent, plainLine, plainText } from './plain.js';

const MAX_FRAMES = 10;

function colourDiff(diff: string, { green, red, dim }: Colours): string {
  return withMarks(plainText(diff)).replace(/^.+$/gm, (line) =>
    line.startsWith('-')
      ? green(line)
      : line.startsWith('+')
        ? red(line)
        : /^\s+\^(?: character \d+)?$/.test(line)
          ? red(line)
          : dim(line),
  );
}

function colourFrame(frame: string, { red, dim }: Colours): string {
  return plainText(frame).replace(/^([> ] +\d*) \|(.*)$/gm, (_line, gutter: string, code: string) => {
    if (gutter.startsWith('>')) return `${red('>')}${gutter.slice(1)} ${dim('|')}${code}`;
    return /\d/.test(gutter) ? dim(`${gutter} |${code}`) : `${dim(`${gutter} |`)}${red(code)}`;
  });
}

/** The frames of the stack, with paths from the root. */
export function framesOf({ stack }: Problem, root: string): string[] {
  const lines = stack.split('\n');
  const frames = lines.slice(lines.findLastIndex((line) => !/^\s+at /.test(line)) + 1);
  return frames.map((line) => plainLine(line.trim().replace(root + sep, '')));
}

/**
 * The message, and the facts that go with it. node:assert puts a diff of its own in the message, with the signs the
 * other way round. That is left out.
 */
export function messageLines({ message, diff, explanation, properties = {} }: Problem): string[] {
  const lines = plainText(message).trimEnd().split('\n');
  const ownDiff = diff === undefined ? -1 : lines.findIndex((line) => line.startsWith('+ actual - expected'));
  return [
    ...(ownDiff > 0 ? lines.slice(0, ownDiff) : lines),
    ...(explanation ? plainText(explanation).split('\n') : []),
    ...Object.entries(properties).map(([name, value]) => `  ${plainLine(`${name}: ${value}`)}`),
  ];
}

export function formatProblem(
  problem: Problem & Pick<Failure, 'also'>,
  root: string,
  colours: Colours,
  prefix = '',
): string {
  const { name, diff, location, frame, cause, errors = [], also = [] } = problem;
  const [first = '', ...detail] = messageLines(problem);
  const heading = `${prefix}${colours.red(`${colours.bold(plainLine(name))}: ${first}`)}`;
  const blocks = [[heading, ...detail].join('\n').trimEnd()];
  if (diff) blocks.push(colourDiff(diff, colours));
  const place = location && plainLine(`${location.file}:${location.line}:${location.column}`);
  if (place) blocks.push(`${colours.cyan(place)}${frame ? `\n${colourFrame(frame, colours)}` : ''}`);
  const frames = framesOf(problem, root).slice(0, MAX_FRAMES);
  if (frames.length > (place ? 1 : 0)) blocks.push(frames.map((line) => colours.dim(line)).join('\n'));

  const nested = (inner: Failure, label: string): string => formatProblem(inner, root, colours, label);
  errors.forEach((member, index) => blocks.push(indent(nested(member, `[${index + 1}] `), '  ')));
  if (cause) blocks.push(nested(cause, 'Caused by '));
  for (const other of also) blocks.push(nested(other, 'Also '));
  return blocks.join('\n\n');
}

export function formatOutput(
  captured: { stdout: string; stderr: string },
  { dim }: Colours,
  maxLines = Infinity,
  where = '',
): string[] {
  return (['stdout', 'stderr'] as const)
    .filter((stream) => captured[stream].trim())
    .map((stream) => {
      const lines = plainText(captured[stream]).trimEnd().split('\n');
      const left = lines.length - maxLines;
      if (left > 0) lines.splice(maxLines / 2, left, `… ${left} more lines, which --reporter json has …`);
      return [dim(stream + where), ...lines.map((line) => `${dim('│')} ${line}`)].join('\n');
    });
}
