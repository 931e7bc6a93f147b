// Where a reporter's text goes: to stdout as it comes, or to a file, whole, at the end.
import { appendFileSync, realpathSync } from 'node:fs';
import { assertWritable, cannotWrite, writeAtomically } from '../../support/files.js';
import { statOf } from '../../support/paths.js';

export interface Output {
  write(text: string): void;
  /** Whether lines can be redrawn. */
  readonly isLive: boolean;
  readonly hasColours: boolean;
  close(): void;
}

function wantsColours(isTerminal: boolean): boolean {
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR !== undefined) return !['0', 'false'].includes(FORCE_COLOR);
  return isTerminal && TERM !== 'dumb';
}

let writeToStdout: ((text: string) => unknown) | undefined;

/** From now on what the user's own modules print goes to stderr, and stdout is for our outputs alone. */
export function divertStdout(): void {
  writeToStdout ??= process.stdout.write.bind(process.stdout);
  process.stdout.write = process.stderr.write.bind(process.stderr);
}

export function standardOutput(name: 'stdout' | 'stderr' = 'stdout'): Output {
  const stream = process[name];
  return {
    write(text) {
      if (!stream.writable) return;
      if (name === 'stdout' && writeToStdout) writeToStdout(text);
      else stream.write(text);
    },
    isLive: stream.isTTY === true && process.env.TERM !== 'dumb',
    hasColours: wantsColours(stream.isTTY === true),
    close() {},
  };
}

/** Throws now if the file could not be written later. */
export function fileOutput(path: string): Output {
  const stats = statOf(path);
  // A device, a named pipe or the file behind a descriptor is appended to, because it must not be replaced.
  const isSpecial = stats !== undefined && (!stats.isFile() || /^\/dev\/(?:stderr$|fd\/)/.test(path));
  const target = stats && !isSpecial ? realpathSync(path) : path;
  if (!isSpecial || !stats.isFile()) assertWritable(target);
  const pieces: string[] = [];
  return {
    write: (text) => void pieces.push(text),
    isLive: false,
    hasColours: false,
    close() {
      try {
        (isSpecial ? appendFileSync : writeAtomically)(target, pieces.splice(0).join(''));
      } catch (error) {
        throw cannotWrite(path, error);
      }
    },
  };
}
