import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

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

/** Writes beside the target and renames, so that no reader ever sees half a file. */
export function writeAtomically(path: string, content: string): void {
  const draft = join(dirname(path), `.${basename(path)}.${process.pid}.tmp`);
  try {
    try {
      writeFileSync(draft, content);
    } catch {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(draft, content);
    }
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}
