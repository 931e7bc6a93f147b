// What watch mode prints around the reporters' own output.
import { coloursFor } from '../reporters/text/colours.js';
import { standardOutput, type Output } from '../reporters/text/output.js';
import { plainLine, plainText, withoutCommands } from '../reporters/text/plain.js';
import { messageOf } from '../support/usage-error.js';

const CLEAR = '\x1b[2J\x1b[3J\x1b[H';

const KEYS = [
  ['a', 'run all tests, and drop the filters'],
  ['f', 'run the tests that failed'],
  ['p', 'filter by path'],
  ['t', 'filter by name'],
  ['u', 'update the snapshots of the files that failed, or else of all'],
  ['Enter', 'run the same tests again'],
  ['q', 'quit'],
  ['h', 'show this'],
];

const LIMIT_ADVICE: Record<string, string> = {
  ENOSPC: 'Raise it with "sudo sysctl fs.inotify.max_user_watches=524288"',
  EMFILE: 'Raise it with "ulimit -n 10240" (on Linux also "sudo sysctl fs.inotify.max_user_instances=1024")',
};

/** Returns advice if the error means that a limit of the system was reached, and otherwise undefined. */
export function watchLimitMessage(error: unknown): string | undefined {
  const advice = LIMIT_ADVICE[(error as NodeJS.ErrnoException).code ?? ''];
  return (
    advice &&
    `The system's limit on watched files has been reached, so saves would be missed. ${advice}, ` +
      `or set CHOKIDAR_USEPOLLING=1 to do without.\n${messageOf(error)}`
  );
}

export class Screen {
  readonly #hasKeys: boolean;
  #output: Output = standardOutput();

  constructor(hasKeys: boolean) {
    this.#hasKeys = hasKeys;
  }

  /** stdout may carry a report for a program to read. */
  useStdout(isFree: boolean): void {
    this.#output = isFree ? standardOutput() : { ...standardOutput('stderr'), isLive: false };
  }

  #print(text: string): void {
    this.#output.write(`${withoutCommands(text)}\n`);
  }

  showStart(reason: string): void {
    const { bold, blue, inverse } = coloursFor(this.#output);
    if (this.#output.isLive) this.#output.write(CLEAR);
    this.#print(`${this.#output.isLive ? '' : '\n'}${blue(inverse(bold(' RUN ')))} ${plainLine(reason)}\n`);
  }

  showProblem(error: unknown): void {
    const { bold, red, inverse } = coloursFor(this.#output);
    this.#print(`${red(inverse(bold(' ERROR ')))} ${plainText(messageOf(error))}`);
  }

  showWaiting(notes: string[]): void {
    const { dim, yellow } = coloursFor(this.#output);
    const keys = this.#hasKeys ? dim(' Press h for help, q to quit.') : '';
    this.#print(['', ...notes.map((note) => yellow(plainLine(note))), `Watching for changes.${keys}`].join('\n'));
  }

  showHelp(): void {
    const { bold } = coloursFor(this.#output);
    this.#print(`\n${KEYS.map(([key, effect]) => `  ${bold(key!.padEnd(6))} ${effect}`).join('\n')}`);
  }

  /** Draws a question and what has been typed so far. Without arguments, it clears the prompt. */
  showPrompt(question = '', answer = ''): void {
    const room = (process.stdout.columns || 80) - question.length - 2;
    this.#output.write(
      `\r\x1b[K${coloursFor(this.#output).bold(question)}${plainLine(answer).slice(-Math.max(1, room))}`,
    );
  }
}
