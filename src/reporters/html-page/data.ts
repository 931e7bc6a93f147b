// What the HTML reporter hands to its page.
import type { Span, Status } from '../../report.js';

export interface Block {
  kind: 'message' | 'diff' | 'frame' | 'text';
  label?: string;
  text: string;
}

export interface Row {
  title: string;
  place: string;
  status: Status;
  durationMs: number;
  /** Tags and such remarks as "flaky". */
  notes: string[];
  blocks: Block[];
}

export interface PageData {
  success: boolean;
  totals: string;
  facts: string;
  warnings: string[];
  /** Failures first. */
  rows: Row[];
  spans: (Span & { file: string; hasFailed: boolean })[];
}
