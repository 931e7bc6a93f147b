// Follows the test script of package.json to every start of an old runner.
import { basename, join, resolve } from 'node:path';
import { parseNodeFlags } from '../../../support/node-flags.js';
import { isFile } from '../../../support/paths.js';
import { manifestIn, type RunnerName } from '../../old-runners.js';
import { uncheckedThresholds } from './coverage-tools.js';
import { runnerCommandOf } from './runner-command.js';
import { scriptCallOf, type ScriptCall } from './script-calls.js';
import { splitCommands, type Word } from './shell.js';
import { workspaceFolders } from './workspace.js';

interface Place {
  root: string;
  env: Record<string, string>;
  nodeFlags: string[];
  script: string;
  /** The scripts that led here. */
  callers: string[];
}

export interface TestScript {
  invocations: (Omit<Place, 'callers'> & { runner: RunnerName; args: string[]; wrapperWords?: string[] })[];
  /** The reasons why it may run other tests than those of the invocations. */
  unknown: string[];
  /** The commands that may start a runner in a way that cannot be seen. */
  opaque: string[];
  /** The commands that start a runner of another kind. */
  foreign: string[];
  /** What else in it can fail the script, and is not followed. */
  warnings: string[];
  sources: string[];
}

/** Where the tests usually are if the script "test" does not have them. */
const OTHER_NAMES = [
  'test:unit',
  'test-unit',
  'unit',
  'testonly',
  'test:only',
  'test:lib',
  'test:run',
  'test:ci',
  'tests',
];
/** Each runs the command that follows its own arguments. */
const WRAPPERS = /^(?:cross-env|env|c8|nyc|istanbul|npx|pnpx|bunx|time|exec|xvfb-run|dotenv|dotenvx|env-cmd)$/;
const NODES = /^(?:node|tsx|ts-node|babel-node)$/;
const STARTS = /^(?:_?mocha|ts-mocha|jest|vitest|npm|pnpm|yarn|node|tsx|run-[sp]|npm-run-all|[\w-]+-scripts)$/;
const OPAQUE =
  /^(?:node|tsx|ts-node|sh|bash|make|gulp|grunt|nps|just|wireit|tsdx|dts|craco|ng|[\w-]+-scripts?|.*\.sh)$/;
const FOREIGN = /^(?:ava|tap|tape|uvu|jasmine|karma|borp)$/;
const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;

const programOf = ({ text }: Word): string => basename(text).replace(/\.[cm]?js$|(?<=.)@.*/, '');
const textOf = (words: Word[]): string => words.map(({ text }) => text).join(' ');

function scriptsIn(root: string): Record<string, string> {
  const entries = Object.entries(manifestIn(root).scripts ?? {});
  return Object.fromEntries(entries.filter(([, text]) => typeof text === 'string'));
}

class ScriptReader {
  readonly found: TestScript = { invocations: [], unknown: [], opaque: [], foreign: [], warnings: [], sources: [] };

  readScript(script: string, args: Word[], outer: Place): void {
    const key = join(outer.root, script);
    if (outer.callers.includes(key)) return;
    this.found.sources.push(join(outer.root, 'package.json'));
    this.#readLine(scriptsIn(outer.root)[script] ?? '', args, { ...outer, script, callers: [...outer.callers, key] });
  }

  #readLine(line: string, args: Word[], start: Place): void {
    let place = start;
    const outside: Place[] = [];
    const commands = splitCommands(line, { PWD: start.root, ...process.env, ...start.env });
    let before = this.found.invocations.length;
    for (const [index, { words, after }] of commands.entries()) {
      if (after === '(') outside.push(place);
      if (after === ')') place = outside.pop() ?? place;
      // It runs only if the tests have failed.
      if (after === '||' && this.found.invocations.length > before) continue;
      before = this.found.invocations.length;
      const [first, ...rest] = words.map(({ text }) => text);
      if (first === 'cd') place = { ...place, root: resolve(place.root, rest[0] ?? '.') };
      else if (first === 'export' || first === 'set') place = withAssignments(words.slice(1), place)[1];
      else this.#readCommand(index === commands.length - 1 ? [...words, ...args] : words, place);
    }
  }

  #readCommand(all: Word[], outer: Place): void {
    const [[first, ...words], place] = withAssignments(all, outer);
    if (!first) return;
    const program = programOf(first);
    const command = runnerCommandOf(program, words, place.root);
    this.found.warnings.push(
      ...uncheckedThresholds(
        program,
        words.map(({ text }) => text),
        place.root,
      ),
    );
    const isComputed = words.some((word) => word.isComputed) || program === 'xargs';
    if (isComputed && (command || words.some((word) => runnerCommandOf(programOf(word), [], place.root))))
      this.found.unknown.push(`The script "${place.script}" takes arguments from another command: ${textOf(all)}`);
    const { callers: _callers, ...start } = place;
    if (command) {
      const isWrapper = program.replace(/^_/, '') !== command.runner;
      const wrapperWords = isWrapper ? [program, ...words.map(({ text }) => text)] : undefined;
      return void this.found.invocations.push({ ...start, ...command, wrapperWords });
    }

    const call = scriptCallOf(program, words);
    if (call) return this.#readCall(call, all, place);
    if (
      program === 'concurrently' ||
      program === 'cross-env-shell' ||
      (/^(?:ba)?sh$/.test(program) && words[0]?.text === '-c')
    ) {
      const lines = program === 'cross-env-shell' ? [textOf(words)] : words.map(({ text }) => text);
      for (const line of lines) this.#readLine(line.replace(/^(?:npm|pnpm|yarn):/, 'run-s '), [], place);
      return;
    }
    const next = words.findIndex((word) => STARTS.test(programOf(word)) || WRAPPERS.test(programOf(word)));
    const own = words.slice(0, Math.max(next, 0));
    if (next >= 0 && NODES.test(program)) {
      const flags = own.map(({ text }) => text);
      return this.#readCommand(words.slice(next), { ...place, nodeFlags: [...place.nodeFlags, ...flags] });
    }
    if (next >= 0 && (WRAPPERS.test(program) || own.at(-1)?.text === '--')) {
      const nodeFlags = [...place.nodeFlags, ...envFileFlags(program, own)];
      const assignments = own.filter(({ text }) => ASSIGNMENT.test(text));
      return this.#readCommand([...assignments, ...words.slice(next)], { ...place, nodeFlags });
    }
    if (WRAPPERS.test(program))
      return this.#readCommand(
        words.filter(({ text }) => !text.startsWith('-')),
        place,
      );
    if (FOREIGN.test(program) || (NODES.test(program) && words.some(({ text }) => text === '--test')))
      this.found.foreign.push(textOf(all));
    else if (OPAQUE.test(program) || first.text.startsWith('./')) this.found.opaque.push(textOf(all));
  }

  #readCall({ scripts, command, folder = '.', filters }: ScriptCall, words: Word[], place: Place): void {
    const start = resolve(place.root, folder);
    const roots = filters ? workspaceFolders(start, filters, this.found.sources) : [start];
    // Nx may have its targets in files of its own.
    const isHidden = !roots || (words[0]!.text === 'nx' && roots.some((root) => isFile(join(root, 'project.json'))));
    if (isHidden && /test|spec|unit|mocha/.test(textOf(words)))
      this.found.unknown.push(
        `It is not known in which packages the script "${place.script}" runs tests: ${textOf(words)}`,
      );
    for (const root of roots ?? []) {
      const names = Object.keys(scriptsIn(root));
      const calls = scripts.flatMap(({ pattern, args }) =>
        names.filter((name) => pattern.test(name)).map((name) => ({ name, args })),
      );
      for (const { name, args } of calls) this.readScript(name, args, { ...place, root });
      if (calls.length === 0 && command)
        this.#readCommand(command[0]?.text === '--' ? command.slice(1) : command, { ...place, root });
    }
  }
}

function withAssignments(words: Word[], place: Place): [Word[], Place] {
  const [, name, value] = ASSIGNMENT.exec(words[0]?.text ?? '') ?? [];
  if (name === undefined) return [words, place];
  return withAssignments(words.slice(1), { ...place, env: { ...place.env, [name]: value! } });
}

function envFileFlags(program: string, words: Word[]): string[] {
  if (!/^(?:dotenvx?|env-cmd)$/.test(program)) return [];
  const files = words.filter((_, at) => /^(?:-[ef]|--file|--env-file)$/.test(words[at - 1]?.text ?? ''));
  // The first file wins there, and the last one in Node.
  return (files.length > 0 ? files.toReversed() : [{ text: '.env' }]).map(({ text }) => `--env-file-if-exists=${text}`);
}

function readNamed(root: string, script: string): TestScript {
  const reader = new ScriptReader();
  reader.readScript(script, [], { root, env: {}, nodeFlags: [], script, callers: [] });
  for (const one of reader.found.invocations)
    one.nodeFlags = parseNodeFlags(one.nodeFlags).flatMap(({ name, words }) => (name.startsWith('-') ? words : []));
  return reader.found;
}

export function readTestScript(root: string): TestScript {
  const main = readNamed(root, 'test');
  if (main.invocations.length + main.unknown.length > 0) return main;
  const names = Object.keys(scriptsIn(root));
  const hasRunner = ({ invocations }: TestScript): boolean => invocations.length > 0;
  const usual = [...OTHER_NAMES, 'jest', 'vitest', 'mocha'].filter((name) => names.includes(name));
  const found = usual.map((name) => readNamed(root, name)).find(hasRunner);
  if (found) return found;
  const others = names.filter((name) => /^test\W/.test(name) && !/watch|debug|dev|update|ui\b/.test(name));
  const candidates = others.map((name) => readNamed(root, name)).filter(hasRunner);
  return candidates.length === 1 ? candidates[0]! : main;
}
