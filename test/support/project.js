// Writes a tiny project outside the checkout, and drives the built command on it.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { assertValidReport } from './schema.js';

export const CHECKOUT = join(import.meta.dirname, '..', '..');
export const BIN = join(CHECKOUT, 'bin', 'store-run.js');

/** Ends a command that hangs, so that the test fails rather than waits. */
const GIVE_UP_MS = 120_000;
/** What would make the command behave differently from one machine to the next. */
const AMBIENT =
  /^(?:CI|GITHUB_.*|NO_COLOR|FORCE_COLOR|NODE_ENV|NODE_TEST_CONTEXT|NODE_EXTRA_CA_CERTS|CI_NODE_.*|CIRCLE_NODE_.*|BUILDKITE.*|JOB_COMPLETION_INDEX|TEST_SHARD_.*|TESTBRIDGE_.*|XML_OUTPUT_FILE)$/;

const folders = [];
process.on('exit', () => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'project-')));
  folders.push(folder);
  return folder;
}

/** Takes off the first line break and the margin, so that the first line of a template is line 1. */
function dedent(text) {
  const margin = /^\n( *)/.exec(text)?.[1];
  return margin === undefined ? text : text.slice(1).replaceAll(new RegExp(`^ {0,${margin.length}}`, 'gm'), '');
}

export function cleanEnvironment(extra) {
  return { ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !AMBIENT.test(name))), ...extra };
}

/** Gives `{ child, output, ended }`. `output` grows while it runs; `ended` gives `{ code, signal, stdout, stderr }`. */
export function start(command, args, { env, ...options } = {}) {
  const child = spawn(command, args, {
    env: cleanEnvironment(env),
    timeout: GIVE_UP_MS,
    killSignal: 'SIGKILL',
    ...options,
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'])
    child[stream]?.setEncoding('utf8').on('data', (text) => (output[stream] += text));
  const ended = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => resolve({ code, signal, ...output }));
  });
  return { child, output, ended };
}

export async function waitFor(condition, describe = () => String(condition)) {
  for (const startedAt = Date.now(); Date.now() - startedAt < 30_000; await sleep(20)) {
    const value = await condition();
    if (value) return value;
  }
  assert.fail(`Waited in vain for ${describe()}`);
}

class Project {
  constructor(root) {
    this.root = root;
  }

  path(name) {
    return join(this.root, name);
  }

  read(name) {
    return readFileSync(this.path(name), 'utf8');
  }

  /** A value is text, bytes, an object to write as JSON, or null for no such file. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      if (content === null) continue;
      mkdirSync(dirname(this.path(name)), { recursive: true });
      const isJson = typeof content !== 'string' && !Buffer.isBuffer(content);
      writeFileSync(
        this.path(name),
        isJson ? JSON.stringify(content) : Buffer.isBuffer(content) ? content : dedent(content),
      );
    }
    return this;
  }

  /** Makes store-run, or packages that the checkout has installed, available to the project. */
  link(...names) {
    for (const name of names) {
      const path = this.path(join('node_modules', name));
      mkdirSync(dirname(path), { recursive: true });
      symlinkSync(name === 'store-run' ? CHECKOUT : join(CHECKOUT, 'node_modules', name), path, 'junction');
    }
    return this;
  }

  start(args = [], options = {}) {
    return start(process.execPath, [BIN, ...args], { cwd: this.root, ...options });
  }

  run(args, options) {
    return this.start(args, options).ended;
  }

  node(args, options) {
    return start(process.execPath, args, { cwd: this.root, ...options }).ended;
  }

  /** Runs with --json. `statuses` and `tests` are by the test's name. */
  async report(args = [], options) {
    const result = await this.run(['--json', ...args], options);
    assert.ok(
      result.stdout.startsWith('{'),
      `No report, and exit code ${result.code}:\n${result.stdout}${result.stderr}`,
    );
    const report = JSON.parse(result.stdout);
    assertValidReport(report);
    assert.equal(report.success, result.code === 0, 'The exit code and the report disagree.');
    const byName = (read) => Object.fromEntries(report.tests.map((test) => [test.name, read(test)]));
    return { ...result, report, tests: byName((test) => test), statuses: byName(({ status }) => status) };
  }

  /** Asserts that exactly this many tests ran, and that all of them passed. */
  async passes(count, args, options) {
    const result = await this.report(args, options);
    const { tests, errors, summary } = result.report;
    const problems = [...tests.flatMap(({ id, failure }) => (failure ? [{ id, ...failure }] : [])), ...errors];
    assert.deepEqual(
      problems.map(({ id, file, message, stack }) => `${id ?? file}: ${message}\n${stack}`),
      [],
    );
    assert.deepEqual({ passed: summary.passed, total: summary.total }, { passed: count, total: count });
    return result;
  }
}

export function project(files, folder = temporaryFolder()) {
  return new Project(folder).write({ 'package.json': { type: 'module' }, ...files });
}
