// Keeps store-run --watch running on a project, and tells which files each save made it run.
import assert from 'node:assert/strict';
import { existsSync, renameSync, statSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { BIN, cleanEnvironment, waitFor } from './project.js';

const IDLE = 'Watching for changes.';

/** A test file that notes each time that it is run, in a place that is not watched. */
export const noting = (name, imports = '', body = '') => `
  import assert from 'node:assert/strict';
  import fs from 'node:fs';
  import { Store } from 'store-run';
  fs.mkdirSync('node_modules', { recursive: true });
  ${imports}
  Store('${name}', async () => { fs.appendFileSync('node_modules/ran', '${name} '); ${body} });`;

/** The names that were noted since the last call, in the order that they ran. */
export function takeNotes(app) {
  const path = app.path('node_modules/ran');
  if (!existsSync(path) || statSync(path).size === 0) return [];
  // Moved first, so that a note that comes meanwhile is not removed unread.
  renameSync(path, `${path}.taken`);
  const names = app.read('node_modules/ran.taken').trim().split(' ');
  return names;
}

class Watching {
  #app;
  #read;
  #seen = 0;

  constructor(app, read) {
    this.#app = app;
    this.#read = read;
  }

  get unread() {
    return stripVTControlCharacters(this.#read()).slice(this.#seen);
  }

  async until(text) {
    await waitFor(
      () => this.unread.includes(text),
      () => `"${text}" in:\n${this.unread}`,
    );
    const { unread } = this;
    const end = unread.indexOf(text) + text.length;
    this.#seen += end;
    return unread.slice(0, end);
  }

  /** Waits for the end of the next run, checks that exactly these tests ran, and gives what was printed. */
  async ran(names) {
    const text = await this.until(IDLE);
    assert.deepEqual(takeNotes(this.#app).sort(), names, text);
    return text;
  }

  save(files, names) {
    this.#app.write(files);
    return this.ran(names);
  }
}

export function watching(t, app, args = [], options) {
  const { child, output, ended } = app.start(['--watch', ...args], options);
  t.after(() => (child.kill(), ended));
  return Object.assign(new Watching(app, () => output.stdout), { child, ended });
}

export async function watchingInTerminal(t, app, args = []) {
  const { spawn } = await import('@lydell/node-pty');
  const terminal = spawn(process.execPath, [BIN, '-w', ...args], {
    cwd: app.root,
    env: cleanEnvironment({ TERM: 'xterm' }),
    cols: 120,
  });
  let text = '';
  terminal.onData((data) => (text += data));
  const ended = new Promise((resolve) => terminal.onExit(({ exitCode }) => resolve(exitCode)));
  t.after(() => (terminal.kill(), ended));
  return Object.assign(new Watching(app, () => text), { press: (keys) => terminal.write(keys), ended });
}
