import type { Position } from './call-sites.js';

export function frameText({ file, line, column }: Position): string {
  return `\n    at ${file}:${line}:${column}`;
}

/** An error in a file that we read. Its stack points into that file, as if it had been thrown there. */
export function errorAt<Thrown extends Error>(error: Thrown, position: Position): Thrown {
  error.stack = `${error.name}: ${error.message}${frameText(position)}`;
  return Object.defineProperty(error, 'position', { value: position, configurable: true });
}

export function positionOfError(error: unknown): Position | undefined {
  return error instanceof Error ? (error as { position?: Position }).position : undefined;
}

export function positionAt(file: string, text: string, offset: number): Position {
  const before = text.slice(0, offset);
  return { file, line: before.split('\n').length, column: offset - before.lastIndexOf('\n') };
}

export function codedError(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}

/** A parser calls itself for each level, so a very deep file overflows the stack. That error names no file. */
export function namingOverflow<Result>(file: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof RangeError) || !error.message.includes('call stack')) throw error;
    throw errorAt(new RangeError(`${file} is nested too deeply to be read.`), { file, line: 1, column: 1 });
  }
}
