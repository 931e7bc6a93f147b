import { execFileSync } from 'node:child_process';

/** A zombie counts as gone: it runs nothing, and only waits for a parent that may never collect it. */
export function isAlive(pid) {
  try {
    return !execFileSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).includes('Z');
  } catch (error) {
    if (error.status === 1) return false;
    throw error;
  }
}
