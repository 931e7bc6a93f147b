// Compares values with their snapshots. It writes nothing: the runner does, once it knows how every test has ended.
import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Plugin } from '@vitest/pretty-format';
import type { SnapshotEvent } from '../protocol.js';
import { FORMATS, type SnapshotFormat } from '../snapshots/formats.js';
import {
  escapeLoneSurrogates,
  readSnapshotFile,
  snapshotPathOf,
  type SnapshotFile,
} from '../snapshots/snapshot-file.js';
import { failsAsOldRunner } from '../store/old-failure.js';
import { habits, type FileSession, type TestSession } from '../store/session.js';
import { readText } from '../support/files.js';
import { library } from '../support/library.js';
import { getOrCreate } from '../support/maps.js';
import { isFile } from '../support/paths.js';
import { traceOf } from '../support/stack.js';

export interface Mismatch {
  message: string;
  expected?: string;
  actual: string;
}

const withLineFeeds = (text: string): string => text.replace(/\r\n?/g, '\n');

const helpers = (): typeof import('@vitest/snapshot') => library('@vitest/snapshot');

/** The library leaves a mock's name out only if it is Vitest's default. */
const NAMELESS_MOCK: Plugin = {
  test: (value) => value?._isMockFunction === true && /^(?:jest|mock)\.fn\(\)$/.test(value.getMockName?.()),
  serialize: ({ mock }, config, indentation, depth, refs, print) =>
    print({ _isMockFunction: true, getMockName: () => 'vi.fn()', mock }, config, indentation, depth, refs),
};

export class Snapshots {
  readonly serializers: Plugin[] = [];
  readonly #file: FileSession;
  #stored: SnapshotFile | undefined;
  /** For each title, the attempt that took each of its numbers. */
  readonly #takers = new Map<string, TestSession[]>();
  /** What is about to be written, which a second comparison in this run has to meet. */
  readonly #written = new Map<string, { text: string; attempt: TestSession | undefined }>();

  constructor(file: FileSession) {
    this.#file = file;
  }

  #read(): SnapshotFile {
    const path = snapshotPathOf(this.#file.path);
    if (!this.#stored) this.#file.dependOn(path);
    return (this.#stored ??= readSnapshotFile(path, habits().snapshotFormat));
  }

  format(isInline: boolean): SnapshotFormat {
    return isInline ? FORMATS[habits().snapshotFormat] : this.#read().format;
  }

  #serialize(value: unknown, options = {}): string {
    const { format } = library<typeof import('@vitest/pretty-format')>('@vitest/pretty-format');
    const plugins = [...this.serializers, NAMELESS_MOCK, ...helpers().getSerializers()];
    const usual = {
      escapeRegex: true,
      escapeString: false,
      printBasicPrototype: false,
      printFunctionName: false,
      maxOutputLength: Infinity,
    };
    const configured = this.#file.settings.compat?.old?.snapshotFormat;
    return format(value, { ...usual, indent: 2, ...configured, plugins, ...options });
  }

  /**
   * Writes the value in the manner of the stored snapshot. Jest and Vitest store a carriage return as a line feed.
   * Before Jest 29 and Vitest 0.24, objects were written as "Object {" and quotes were escaped.
   */
  #serializeLike(value: unknown, expected: string | undefined): string {
    const exact = this.#serialize(value);
    const text = habits().snapshotsKeepCarriageReturns ? exact : withLineFeeds(exact);
    if (expected === undefined) return text;
    const isStored = (one: string): boolean => one.trim() === expected.trim();
    const match = [exact, withLineFeeds(exact)].find(isStored);
    if (match !== undefined || !habits().acceptsOldSnapshotSyntax) return match ?? text;
    const older = [true, false].map((printBasicPrototype) =>
      withLineFeeds(this.#serialize(value, { printBasicPrototype, escapeString: true })),
    );
    const old = older.find(isStored);
    return old !== undefined && this.#acceptsOldSyntax() ? old : text;
  }

  #acceptsOldSyntax(): boolean {
    const { update, compat } = this.#file.settings;
    const { oldFailures, isVersionUnknown } = compat?.old ?? {};
    if (update && oldFailures && !isVersionUnknown) return false;
    const advice = isVersionUnknown ? "Name your runner's version in package.json." : 'Run with -u.';
    const message = `${this.#file.name} has a snapshot with "Object {" or escaped quotes, which Vitest and Jest 29 or later fail. ${advice}`;
    return !failsAsOldRunner(message, !isVersionUnknown);
  }

  #test(): TestSession {
    const test = this.#file.currentTest();
    if (!test) throw new Error('A snapshot can be taken only inside a test.');
    return test;
  }

  /** `place` is the same for all comparisons with one snapshot. */
  #settle(
    name: string,
    place: string,
    stored: string | undefined,
    actual: string,
    write: () => SnapshotEvent,
  ): Mismatch | undefined {
    const { update, isCi, writesNewSnapshots } = this.#file.settings;
    const attempt = this.#file.currentTest();
    const last = this.#written.get(place);
    const isRetry = last?.attempt !== attempt && last?.attempt?.id === attempt?.id && last?.attempt?.hasFailed;
    const earlier = isRetry ? undefined : last?.text;
    const expected = earlier ?? stored;
    if (expected === actual) {
      // This takes back what the failed attempt wanted written.
      if (isRetry && last?.text !== actual) this.#file.report(write());
      if (earlier === undefined) this.#written.set(place, { text: actual, attempt });
      return undefined;
    }
    if (earlier !== undefined) return { message: `${name} is reached with different values.`, expected, actual };
    if (this.#test().expectsFailure || !(update || (expected === undefined && writesNewSnapshots))) {
      const when = isCi ? 'while CI is set' : 'during a comparison';
      return expected === undefined
        ? { message: `${name} is missing, and is not written ${when}. Run with -u, and commit it.`, actual }
        : { message: `${name} does not match. If the change is right, run with -u.`, expected, actual };
    }
    this.#written.set(place, { text: actual, attempt });
    this.#file.report(write());
    return undefined;
  }

  takeKey(hint: string | undefined): string {
    const key = this.#nextKey(hint);
    this.#file.report({ type: 'snapshot', key });
    return key;
  }

  /** A retry takes the numbers of the attempt before it. */
  #nextKey(hint: string | undefined): string {
    const test = this.#test();
    const { titleSeparator, hintSeparator, escapesLineBreaks } = this.format(false);
    const titles = habits().keysDropEmptyTitles ? test.titles.filter(Boolean) : test.titles;
    let title = titles.join(titleSeparator) + (hint ? hintSeparator + hint : '');
    if (escapesLineBreaks) title = title.replaceAll('\r', '\\r').replaceAll('\n', '\\n');
    const takers = getOrCreate(this.#takers, title, () => []);
    const stale = takers.findIndex((taker) => taker.id === test.id && taker !== test);
    // The numbers that an overlapping test of the same title has taken since then stay its own.
    const isOvertaken = stale >= 0 && takers.slice(stale).some((taker) => taker.id !== test.id);
    if (isOvertaken) takers[stale] = test;
    else if (stale >= 0) takers.length = stale;
    return `${title} ${isOvertaken ? stale + 1 : takers.push(test)}`;
  }

  /** A snapshot that is inline, or in a file of its own, has no key, but may use a number up. */
  skipKey(hint?: unknown): void {
    this.#nextKey(typeof hint === 'string' ? hint : undefined);
  }

  matchKey(key: string, value: unknown): Mismatch | undefined {
    const stored = this.#read().entries.get(key);
    const text = this.#serializeLike(value, stored);
    const padded = text.includes('\n') ? `\n${text}\n` : text;
    // Each attempt is judged by what is stored, not by the attempt before it.
    this.#written.delete(key);
    return this.#settle(`The snapshot "${key}"`, key, stored?.trim(), text.trim(), () => ({
      type: 'snapshot',
      key,
      text: padded,
      format: this.format(false).name,
    }));
  }

  /** `stack` leads to the call. */
  matchInline(value: unknown, written: string | undefined, stack: string): Mismatch | undefined {
    const { root } = this.#file.settings;
    const stored = written === undefined ? undefined : helpers().stripSnapshotIndentation(written).trim();
    const text = this.#serializeLike(value, stored).trim();
    if (text === stored && !this.#file.settings.update) return undefined;
    const { location } = traceOf(root, stack);
    if (!location) throw new Error('The place of this inline snapshot is not known.');
    const { file, line, column } = location;
    return this.#settle('The inline snapshot', `${file}:${line}:${column}`, stored, text, () => ({
      type: 'inline-snapshot',
      path: join(root, file),
      line,
      column,
      text,
    }));
  }

  matchFile(value: unknown, relativePath: string): Mismatch | undefined {
    const path = resolve(dirname(this.#file.path), relativePath);
    this.#file.dependOn(path);
    const text = escapeLoneSurrogates(typeof value === 'string' ? value : withLineFeeds(this.#serialize(value)));
    // A value may itself start with what readText takes for the mark of an encoding.
    const raw = isFile(path) ? readFileSync(path, 'utf8') : undefined;
    const stored = raw === undefined || raw === text ? raw : readText(path);
    const comparable = text.includes('\r\n') ? stored : stored?.replaceAll('\r\n', '\n');
    const keepsBreaks = comparable === stored ? text : text.replaceAll('\n', '\r\n');
    return this.#settle(`The snapshot ${relativePath}`, path, comparable, text, () => ({
      type: 'file-snapshot',
      path,
      text: keepsBreaks,
    }));
  }
}
