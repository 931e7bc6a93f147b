import {
  accessSync,
  chmodSync,
  closeSync,
  constants,
  mkdirSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { foldersUpward, statOf } from './paths.js';
import { UsageError, messageOf } from './usage-error.js';

const LARGEST_CHECKSUMMED = 8 * 1024 * 1024;

/** Reads text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function readText(path: string): string {
  const text = readFileSync(path, 'utf8');
  if (text.charCodeAt(0) === 0xfeff) return text.slice(1);
  if (text.charCodeAt(0) !== 0xfffd && !text.slice(0, 2).includes('\0')) return text;

  const bytes = readFileSync(path);
  const isBigEndian = bytes[0] === 0 || (bytes[0] === 0xfe && bytes[1] === 0xff);
  const isLittleEndian = bytes[1] === 0 || (bytes[0] === 0xff && bytes[1] === 0xfe);
  if (bytes.length % 2 !== 0 || (!isBigEndian && !isLittleEndian)) return text;
  return (isBigEndian ? bytes.swap16() : bytes).toString('utf16le').replace(/^\ufeff/, '');
}

/** Returns undefined if the path is not a file, is too large, or cannot be read. */
export function checksumOf(path: string, stats = statOf(path)): number | undefined {
  try {
    return stats?.isFile() && stats.size <= LARGEST_CHECKSUMMED ? crc32(readFileSync(path)) : undefined;
  } catch {
    return undefined;
  }
}

export function cannotWrite(path: string, error: unknown): UsageError {
  return new UsageError(`Cannot write the report to ${path}: ${messageOf(error)}`);
}

/** Throws now if a report could not be written there later. */
export function assertWritable(path: string): void {
  const stats = statOf(path);
  try {
    if (stats?.isDirectory()) throw new Error('it is a folder. Name a file.');
    if (stats) accessSync(path, constants.W_OK);
    if (stats && !stats.isFile()) return;
    // Only a trial write is reliable: permissions do not apply to root, and do not reveal a name that is too long.
    const tempFile = tempFileOf(path);
    // Node's recursive mkdir never returns under /proc.
    for (const folder of [...foldersUpward(dirname(path))].reverse()) if (!statOf(folder)) mkdirSync(folder);
    writeFileSync(tempFile, '');
    rmSync(tempFile);
  } catch (error) {
    // Another shard may have made the folder just now.
    if ((error as NodeJS.ErrnoException).code === 'EEXIST' && statOf((error as NodeJS.ErrnoException).path!))
      return assertWritable(path);
    throw cannotWrite(path, error);
  }
}

function tempFileOf(path: string): string {
  return join(dirname(path), `.${basename(path)}.${process.pid}.tmp`);
}

/** For bytes, writeFileSync calls the public functions of node:fs, on which a test may have a spy. */
function write(path: string, content: string | Buffer): void {
  if (typeof content === 'string') return writeFileSync(path, content);
  const descriptor = openSync(path, 'w');
  try {
    for (let at = 0; at < content.length;) at += writeSync(descriptor, content, at);
  } finally {
    closeSync(descriptor);
  }
}

/** Writes beside the target and renames, so that no reader ever sees half a file. */
export function writeAtomically(path: string, content: string | Buffer, mode?: number): void {
  const tempFile = tempFileOf(path);
  try {
    try {
      write(tempFile, content);
    } catch {
      mkdirSync(dirname(path), { recursive: true });
      write(tempFile, content);
    }
    if (mode !== undefined) chmodSync(tempFile, mode);
    renameSync(tempFile, path);
  } catch (error) {
    rmSync(tempFile, { force: true });
    throw error;
  }
}

/** Replaces the text of a user's file, and keeps its encoding, its permissions and the symlinks to it. */
export function rewriteText(path: string, text: string): void {
  const stats = statOf(path);
  if (!stats) return writeAtomically(path, text);
  const [bytes, before] = [readFileSync(path), readText(path)];
  const encodings = [
    (one: string): Buffer => Buffer.from(one),
    (one: string): Buffer => Buffer.from(one, 'utf16le'),
    (one: string): Buffer => Buffer.from(one, 'utf16le').swap16(),
  ];
  const encoders = ['', '\ufeff'].flatMap((mark) => encodings.map((encode) => (one: string) => encode(mark + one)));
  const encode = encoders.find((one) => one(before).equals(bytes));
  if (!encode) throw new Error('it is neither UTF-8 nor UTF-16, so writing it would lose characters.');
  writeAtomically(realpathSync(path), encode(text), stats.mode);
}
