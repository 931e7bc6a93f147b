// Above an uncaught error, Node prints the line of the running code. This prints the line of the source instead.
import { writeSync } from 'node:fs';
import { inspect } from 'node:util';
import type { CodeStore } from '../loader/code/code-store.js';

const internals = process as unknown as {
  /** Tells whether a listener took the error. If none did, `exit` has been emitted. */
  _fatalException(error: unknown, isFromPromise: boolean): boolean;
  reallyExit(code: number): never;
};

/** With these, Node has more to do at a crash than to print. */
const HANDLES_CRASHES = /--(?:inspect|trace-uncaught|abort-on-uncaught|report-uncaught)/;
const FRAME = /^ +at (?:.*? \(|async )?(.+):(\d+):(\d+)\)?$/gm;

function excerptOf(codes: CodeStore, error: unknown): string {
  const stack = error instanceof Error ? String(error.stack) : '';
  for (const [, file = '', line, column] of stack.matchAll(FRAME)) {
    const text = codes.peek(file)?.source.split(/\r?\n/)[Number(line) - 1];
    if (text === undefined) continue;
    return `${file}:${line}\n${text}\n${text.slice(0, Number(column) - 1).replaceAll(/[^\t]/g, ' ')}^\n\n`;
  }
  return '';
}

export function showUncaughtInSource(codes: CodeStore): void {
  if (HANDLES_CRASHES.test([...process.execArgv, process.env.NODE_OPTIONS].join(' '))) return;
  const { _fatalException } = internals;
  internals._fatalException = (error, isFromPromise): boolean => {
    if (_fatalException(error, isFromPromise)) return true;
    try {
      const colors = process.stderr.isTTY && process.stderr.hasColors();
      const shown = typeof error === 'string' ? error : inspect(error, { colors, customInspect: false, depth: 5 });
      const output = Buffer.from(`${excerptOf(codes, error)}${shown}\n\nNode.js ${process.version}\n`);
      for (let at = 0; at < output.length;) at += writeSync(2, output, at);
    } catch {
      return false; // Node's own output is better than none.
    }
    return internals.reallyExit(Number(process.exitCode ?? 1));
  };
}
