// Reads single keys from the terminal, or a line of text when one is asked for.
import { emitKeypressEvents, type Key } from 'node:readline';
import type { Screen } from './screen.js';

interface Prompt {
  question: string;
  answer: string;
  resolve(answer: string | undefined): void;
}

export class Keyboard {
  readonly #screen: Screen;
  readonly #onKey: (name: string) => void;
  #prompt: Prompt | undefined;

  /** `onKey` gets a letter, `enter`, or `interrupt` for Ctrl-C. */
  constructor(screen: Screen, onKey: (name: string) => void) {
    this.#screen = screen;
    this.#onKey = onKey;
    emitKeypressEvents(process.stdin);
    process.stdin.setRawMode(true);
    process.stdin.on('keypress', (text: string | undefined, key: Key) => this.#read(text, key));
    // An error means that the terminal has closed, which SIGHUP also reports.
    process.stdin.on('error', () => {});
  }

  /** Resolves to undefined if the user cancels with Escape or Ctrl-C. */
  ask(question: string): Promise<string | undefined> {
    this.#screen.showPrompt(question);
    return new Promise((resolve) => (this.#prompt = { question, answer: '', resolve }));
  }

  #read(text: string | undefined, { name = '', ctrl, meta }: Key): void {
    const prompt = this.#prompt;
    const isEnter = name === 'return' || name === 'enter';
    const isInterrupt = ctrl && name === 'c';
    if (!prompt) {
      if (isInterrupt) this.#onKey('interrupt');
      else if (ctrl && name === 'd') this.#onKey('q');
      else if (!ctrl && !meta) this.#onKey(isEnter ? 'enter' : name);
    } else if (isEnter || isInterrupt || name === 'escape') {
      this.#prompt = undefined;
      this.#screen.showPrompt();
      prompt.resolve(isEnter ? prompt.answer : undefined);
      if (isInterrupt) this.#onKey('interrupt');
    } else {
      if (name === 'backspace') prompt.answer = [...prompt.answer].slice(0, -1).join('');
      else if (ctrl && name === 'u') prompt.answer = '';
      else if (text && !ctrl && !meta) prompt.answer += text;
      this.#screen.showPrompt(prompt.question, prompt.answer);
    }
  }

  close(): void {
    process.stdin.setRawMode(false).pause();
  }
}
