// Bounds the text that one run keeps, so that the runner's memory stays small and every report fits in a string.
import type { Failure, Json, Problem, Report } from '../report.js';

const MIB = 1024 * 1024;
const MAX_NAME_LENGTH = 10_000;
const SHORT_LENGTH = 200;
const OUTPUT_MARK = '\n[output truncated: the run has reached its limit]\n';
const META_MARK = '[meta left out: the run has reached its limit]';

/** Each kind of text has a share of its own, so that passing tests cannot crowd out what explains a failure. */
const SHARES = {
  passedOutput: 32 * MIB,
  failedOutput: 64 * MIB,
  fileOutput: 16 * MIB,
  problems: 48 * MIB,
  meta: 32 * MIB,
};
type Share = keyof typeof SHARES;

/** The most that any report needs for a character: one may be escaped, and a line may be indented and quoted. */
function widthOf(code: number): number {
  if (code === 10) return 16;
  const isMarkup = code === 34 || code === 38 || code === 60 || code === 62 || code === 92;
  const isControl = code < 32 || (code >= 0x7f && code <= 0x9f) || (code >= 0x2028 && code <= 0x2069);
  return isMarkup || isControl ? 6 : 1;
}

export function cut(text: string, length: number): string {
  if (text.length <= length) return text;
  // A slice would keep the whole text in memory.
  return `${Buffer.from(text.slice(0, length)).toString()}… [${text.length - length} more characters]`;
}

/** A hash of the whole name keeps long names apart. */
export function boundedName(name: string): string {
  if (name.length <= MAX_NAME_LENGTH) return name;
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256').update(name).digest('hex');
  return `${cut(name, SHORT_LENGTH)} ${hash.slice(0, 16)}`;
}

export class ReportBudget {
  readonly #left = { ...SHARES };

  /** Takes the text from the share if all of it fits. */
  #take(share: Share, text: string): boolean {
    const left = this.#left[share];
    let size = 0;
    if (text.length > left) return false;
    for (let index = 0; index < text.length && size <= left; index++) size += widthOf(text.charCodeAt(index));
    if (size > left) return false;
    this.#left[share] -= size;
    return true;
  }

  output(share: Share, text: string): string {
    if (this.#take(share, text)) return text;
    const start = Buffer.from(text.slice(0, SHORT_LENGTH)).toString();
    return this.#take(share, start) ? start + OUTPUT_MARK : OUTPUT_MARK;
  }

  testOutput(test: { stdout: string; stderr: string }, hasFailed: boolean): void {
    const share = hasFailed ? 'failedOutput' : 'passedOutput';
    test.stdout = this.output(share, test.stdout);
    test.stderr = this.output(share, test.stderr);
  }

  /** Past the limit, a problem keeps its kind, its place and the start of its message. */
  problem<Kind extends Problem & Pick<Failure, 'also'>>(problem: Kind): Kind {
    if (this.#take('problems', JSON.stringify(problem))) return problem;
    const { expected: _e, actual: _a, diff: _d, frame: _f, cause: _c, errors: _m, also: _o, ...rest } = problem;
    delete rest.explanation;
    delete rest.properties;
    const message = `${cut(problem.message, SHORT_LENGTH)} [details left out: the run has reached its limit]`;
    return { ...rest, name: cut(problem.name, SHORT_LENGTH), message, stack: '' } as Kind;
  }

  meta(meta: Json): Json {
    const json = JSON.stringify(meta, null, 2) ?? '';
    return json.length <= META_MARK.length || this.#take('meta', json) ? meta : META_MARK;
  }

  /** Cuts a report that was read back, since many shards together may pass the limits. */
  fit(report: Report): Report {
    for (const test of report.tests) {
      this.testOutput(test, test.status === 'failed' || test.flaky);
      test.meta = this.meta(test.meta);
      if (test.failure) test.failure = this.problem(test.failure);
      if (test.retried) test.retried = test.retried.map((failure) => this.problem(failure));
    }
    for (const file of report.files) {
      file.stdout = this.output('fileOutput', file.stdout);
      file.stderr = this.output('fileOutput', file.stderr);
    }
    return { ...report, errors: report.errors.map((error) => this.problem(error)) };
  }
}
