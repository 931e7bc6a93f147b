// Cuts a stack down to the user's frames, and shows the line that it points to.
import { isAbsolute } from 'node:path';
import type { Problem } from '../report.js';
import { isOwnFile, type Position } from './call-sites.js';
import { readText } from './files.js';
import { isInPackage, pathOfFrame, projectPath, statOf } from './paths.js';

const FRAME = /^\s+at /;
const ASSERTION_LIBRARY = /[\\/]node_modules[\\/](?:@vitest[\\/][\w-]+|chai|@sinonjs[\\/]fake-timers)[\\/]/;
const FRAME_WIDTH = 160;
const LAZY_STACK_DEPTH = 40;
const NativeError = Error;
const { set } = Reflect;

export function positionOfFrame(frame: string): Position | undefined {
  // A path may hold brackets itself, so it is found by how it starts.
  const match = /(?:^\s+at (?:async )?| \()((?:file:\/\/|\/|[A-Za-z]:\\|\\\\).*):(\d+):(\d+)\)?$/.exec(frame);
  if (!match) return undefined;
  try {
    const file = pathOfFrame(match[1]!);
    return isAbsolute(file) ? { file, line: Number(match[2]), column: Number(match[3]) } : undefined;
  } catch {
    return undefined; // A message that only looks like a frame.
  }
}

/** Takes the caller's stack. V8 turns it into text only when it is read, which is most of the cost. */
export function lazyStack(): () => string {
  const { stackTraceLimit } = NativeError;
  // A test may have frozen Error, and then an assignment would throw.
  set(NativeError, 'stackTraceLimit', LAZY_STACK_DEPTH);
  const holder = new NativeError();
  set(NativeError, 'stackTraceLimit', stackTraceLimit);
  return () => (typeof holder.stack === 'string' ? holder.stack : '');
}

/** The places of a stack that are in the project's own code, innermost first. */
export function userFramesOf(stack: string): Position[] {
  return stack
    .split('\n')
    .flatMap((line) => positionOfFrame(line) ?? [])
    .filter(({ file }) => !isOwnFile(file) && !isInPackage(file));
}

let lastRead: { key: string; lines: string[] } | undefined;

/** Many failures in one large file read it only once. */
function linesOf(file: string): string[] {
  const stats = statOf(file);
  const key = `${file}:${stats?.size}:${stats?.ctimeMs}`;
  if (lastRead?.key !== key)
    lastRead = {
      key,
      lines: readText(file)
        .trimEnd()
        .split(/\r\n?|\n/),
    };
  return lastRead.lines;
}

function codeFrame({ file, line, column }: Position): string | undefined {
  let lines: string[];
  try {
    lines = linesOf(file);
  } catch {
    return undefined;
  }
  if (line > lines.length + 1) return undefined;
  const [first, last] = [Math.max(1, line - 2), Math.max(line, Math.min(lines.length, line + 2))];
  const width = String(last).length;
  const from = column > FRAME_WIDTH ? column - FRAME_WIDTH / 2 : 0;
  const shown: string[] = [];
  for (let number = first; number <= last; number++) {
    const text = (lines[number - 1] ?? '').slice(from, from + FRAME_WIDTH);
    shown.push(`${number === line ? '>' : ' '} ${String(number).padStart(width)} | ${text}`.trimEnd());
    if (number === line)
      shown.push(`  ${' '.repeat(width)} | ${text.slice(0, column - 1 - from).replace(/[^\t]/g, ' ')}^`);
  }
  return shown.join('\n');
}

/** The `stack`, `location` and `frame` of a problem. `fallback` stands in when no frame is the user's. */
export function traceOf(
  root: string,
  stack: string,
  fallback?: Position,
): Pick<Problem, 'stack' | 'location' | 'frame'> {
  let position: Position | undefined;
  const lines = stack.split('\n');
  // The message may quote another stack. Only the frames at the end are this error's own.
  const firstFrame = lines.findLastIndex((line) => !FRAME.test(line)) + 1;
  const kept = lines.filter((line, index) => {
    if (index < firstFrame) return true;
    const here = positionOfFrame(line);
    if (!here) return !/[( ]node:|<anonymous>\)?$|\(index \d+\)$/.test(line);
    if (isOwnFile(here.file) || ASSERTION_LIBRARY.test(here.file)) return false;
    if (!isInPackage(here.file)) position ??= here;
    return true;
  });
  if (!position && fallback) {
    position = fallback;
    kept.push(`    at ${fallback.file}:${fallback.line}:${fallback.column}`);
  }
  if (!position) return { stack: kept.join('\n') };
  return {
    stack: kept.join('\n'),
    location: { ...position, file: projectPath(root, position.file) },
    frame: codeFrame(position),
  };
}

/** Builds a problem from a message and a position, where there is no thrown error to describe. */
export function problemAt(root: string, name: string, message: string, position?: Position): Problem {
  return { name, message, ...traceOf(root, `${name}: ${message}`, position) };
}
