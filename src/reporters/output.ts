// Where a reporter's text goes: to stdout as it comes, or to a file, whole, at the end.
import { accessSync, constants, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { writeAtomically } from '../support/files.js';
import { statOf } from '../support/paths.js';
import { UsageError, messageOf } from '../support/usage-error.js';

export interface Output {
  write(text: string): void;
  /** Whether lines can be redrawn. */
  readonly isLive: boolean;
  readonly hasColours: boolean;
  close(): void;
}

export function wantsColours(isTerminal: boolean): boolean {
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR !== undefined) return !['0', 'false'].includes(FORCE_COLOR);
  return isTerminal && TERM !== 'dumb';
}

export function standardOutput(): Output {
  const { stdout } = process;
  return {
    write: (text) => void (stdout.writable && stdout.write(text)),
    isLive: stdout.isTTY === true && process.env.TERM !== 'dumb',
    hasColours: wantsColours(stdout.isTTY === true),
    close() {},
  };
}

function cannotWrite(path: string, error: unknown): UsageError {
  return new UsageError(`Cannot write the report to ${path}: ${messageOf(error)}`);
}

/** Throws now if the file could not be written later. */
export function fileOutput(path: string): Output {
  const stats = statOf(path);
  // A device or a named pipe must not be replaced by a file.
  const isSpecial = stats !== undefined && !stats.isFile();
  const target = stats && !isSpecial ? realpathSync(path) : path;
  try {
    if (stats?.isDirectory()) throw new Error('it is a folder. Name a file.');
    mkdirSync(dirname(target), { recursive: true });
    accessSync(isSpecial ? target : dirname(target), constants.W_OK);
  } catch (error) {
    throw cannotWrite(path, error);
  }
  const pieces: string[] = [];
  return {
    write: (text) => void pieces.push(text),
    isLive: false,
    hasColours: false,
    close() {
      try {
        (isSpecial ? writeFileSync : writeAtomically)(target, pieces.splice(0).join(''));
      } catch (error) {
        throw cannotWrite(path, error);
      }
    },
  };
}
