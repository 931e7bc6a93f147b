// The two formats of snapshots. A `.snap` file shows its format in its first line.
import type { SnapshotFormatName } from '../protocol.js';

export interface SnapshotFormat {
  name: SnapshotFormatName;
  header: string;
  /** What stands between the titles of a key, and before its hint. */
  titleSeparator: string;
  hintSeparator: string;
  /** Whether a line break in a title is spelt out in the key. */
  escapesLineBreaks: boolean;
  /** What the snapshot of a thrown error holds. */
  errorsAs: 'value' | 'message';
}

export const FORMATS: Record<SnapshotFormatName, SnapshotFormat> = {
  vitest: {
    name: 'vitest',
    header: '// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html',
    titleSeparator: ' > ',
    hintSeparator: ' > ',
    escapesLineBreaks: false,
    errorsAs: 'value',
  },
  jest: {
    name: 'jest',
    header: '// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing',
    titleSeparator: ' ',
    hintSeparator: ': ',
    escapesLineBreaks: true,
    errorsAs: 'message',
  },
};

export function formatOfHeader(header: string): SnapshotFormat {
  return header.startsWith('// Jest') ? FORMATS.jest : FORMATS.vitest;
}
