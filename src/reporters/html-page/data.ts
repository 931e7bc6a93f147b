// What the HTML reporter hands to its page.
import type { Span, Status } from '../../report.js';
import type { ProfileSection } from '../profile/types.js';

export interface Block {
  kind: 'message' | 'diff' | 'frame' | 'text';
  label?: string;
  text: string;
}

export interface Row {
  title: string;
  place: string;
  /** Its index in `groups`. */
  group: number;
  status: Status;
  durationMs: number;
  /** Tags and such remarks as "flaky". */
  notes: string[];
  blocks: Block[];
}

/** A test file, as the heading of its rows. */
export interface Group {
  name: string;
  /** Such as "3 tests, 1 failed". */
  facts: string;
  durationMs?: number;
  hasFailed: boolean;
}

export interface PageData {
  success: boolean;
  totals: string;
  facts: string;
  warnings: string[];
  profile: ProfileSection[];
  groups: Group[];
  /** File by file. Files with failures come first, and so do the failures in a file. */
  rows: Row[];
  spans: (Span & { file: string; hasFailed: boolean })[];
}
