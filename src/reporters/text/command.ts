// Commands that we print for the user to paste.
/* oxlint-disable no-control-regex -- control characters need another kind of quoting */
import type { Project } from '../../config/project.js';

function shellWord(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  if (process.platform === 'win32') return `"${word.replaceAll('"', '\\"')}"`;
  if (!/[\x00-\x1f\x7f-\x9f]/.test(word)) return `'${word.replaceAll("'", "'\\''")}'`;
  const bytes = (control: string): string =>
    [...Buffer.from(control)].map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('');
  return `$'${word.replace(/[\\']/g, '\\$&').replace(/[\x00-\x1f\x7f-\x9f]/g, bytes)}'`;
}

/** Runs these tests of the same project, from the same folder. */
export function commandFor({ given }: Project, words: string[]): string {
  const place = [
    ...(given.compat ? ['--compat'] : []),
    ...(given.root === undefined ? [] : ['--root', given.root]),
    ...(given.config === undefined ? [] : ['--config', given.config]),
  ];
  return ['npx', 'store-run', ...words, ...place].map(shellWord).join(' ');
}
