// The lines at the foot of a terminal that show what is running, redrawn below all that is printed.
// Off a terminal there are none, and it only gathers lines into fewer writes.
import type { ReporterEvent } from '../../protocol.js';
import { fileKey } from '../../support/file-key.js';
import type { Colours } from './colours.js';
import type { Output } from './output.js';
import { formatMs, plainLine } from './plain.js';

const REDRAW_MS = 80;
const SPINNER = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const MAX_RUNNING = 6;

export class Progress {
  readonly #output: Output;
  readonly #colours: Colours;
  readonly #running = new Map<string, number>();
  #counts = { files: 0, done: 0, passed: 0, failed: 0 };
  #unprinted = '';
  #height = 0;
  #frame = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(output: Output, colours: Colours) {
    this.#output = output;
    this.#colours = colours;
  }

  onEvent(event: ReporterEvent): void {
    if (event.type === 'run-started') {
      this.#counts = { files: event.files.length, done: 0, passed: 0, failed: 0 };
      this.#timer = setInterval(() => this.#draw(this.#output.isLive ? this.#lines() : []), REDRAW_MS).unref();
    } else if (event.type === 'file-started') {
      this.#running.set(fileKey(event), performance.now());
    } else if (event.type === 'test-finished' && (event.test.status === 'passed' || event.test.status === 'failed')) {
      this.#counts[event.test.status]++;
    } else if (event.type === 'file-finished' && !event.file.isGlobalSetup) {
      this.#running.delete(fileKey(event.file));
      this.#counts.done++;
    } else if (event.type === 'run-finished' || event.type === 'run-replaced') {
      clearInterval(this.#timer);
      this.#timer = undefined;
      this.#running.clear();
      this.#draw([]);
    }
  }

  print(text: string): void {
    if (this.#timer) this.#unprinted += text;
    else this.#output.write(text);
  }

  #lines(): string[] {
    const { cyan, dim, red } = this.#colours;
    const { files, done, passed, failed } = this.#counts;
    const spinner = cyan(SPINNER[this.#frame++ % SPINNER.length]!);
    const running = [...this.#running].slice(0, Math.min(MAX_RUNNING, (process.stdout.rows || 24) - 3));
    return [
      ...running.map(([file, since]) => `${spinner} ${plainLine(file)} ${dim(formatMs(performance.now() - since))}`),
      `${dim(`${done}/${files} files ·`)} ${passed} passed${failed > 0 ? `, ${red(`${failed} failed`)}` : ''}`,
    ];
  }

  /** Line wrapping is off while these lines are drawn, so each takes one row. The cursor is never hidden. */
  #draw(lines: string[]): void {
    const erase = this.#height > 0 ? `\r\x1b[${this.#height}A\x1b[J` : '';
    if (this.#height + lines.length + this.#unprinted.length > 0)
      this.#output.write(
        `${erase}${this.#unprinted}${lines.length > 0 ? `\x1b[?7l${lines.join('\n')}\x1b[?7h\n` : ''}`,
      );
    this.#unprinted = '';
    this.#height = lines.length;
  }
}
