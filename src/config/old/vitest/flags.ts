// Reads what the test script passes to Vitest. A flag sets the option of the same name in `test`.
import { checkOptions, isKnownOption } from './option-table.js';
import type { Reading } from './reading.js';
import { isOptionsObject, listOf, type Options, type TestOptions } from './vite-config.js';

export interface Flags {
  options: TestOptions;
  /** Parts of the paths of the files to run. */
  filters: string[];
}

const SHORT: Record<string, string> = {
  r: 'root',
  c: 'config',
  u: 'update',
  w: 'watch',
  t: 'testNamePattern',
  p: 'project',
};
const TAKES_TEXT = new RegExp(
  `^(?:root|config|testNamePattern|dir|reporters?|outputFile(?:\\..+)?|mode|workspace|pool|execArgv|vmMemoryLimit|environment|shard|exclude|project|` +
    `attachmentsDir|configLoader|tagsFilter|fsModuleCachePath|changed|mergeReports|browser\\.name|sequence\\.(?:hooks|setupFiles)|retry\\.condition|` +
    `typecheck\\.(?:checker|tsconfig)|coverage\\.(?:provider|include|exclude|extension|reporter|reportsDirectory|htmlDir|customProviderModule|ignoreClassMethods))$`,
);
const TAKES_NUMBER =
  /(?:Workers|Timeout|Threshold|Concurrency|Threads|Forks|^bail|^retry|^repeats|\.(?:count|delay|seed|port|timeout|interval|lines|functions|branches|statements))$/;
const LISTS = /^(?:exclude|project|execArgv|coverage\.(?:include|exclude))$/;
/** Without a key, each of these sets `enabled`. */
const SWITCHED_GROUPS = ['coverage', 'typecheck', 'browser'];
const COMMANDS = ['run', 'watch', 'dev'];
const OTHER_COMMANDS = ['bench', 'related', 'list', 'init', 'typecheck'];

function valueOf(name: string, text: string): unknown {
  if (TAKES_TEXT.test(name)) return text;
  if (text === 'true' || text === 'false') return text === 'true';
  return text === '' || Number.isNaN(Number(text)) ? text : Number(text);
}

function assign(options: Options, name: string, value: unknown): void {
  const isGroup = SWITCHED_GROUPS.includes(name);
  const keys = (isGroup ? `${name}.enabled` : name).split('.');
  const last = keys.pop()!;
  let owner = options;
  for (const key of keys)
    owner = (isOptionsObject(owner[key]) && Object.hasOwn(owner, key) ? owner[key] : (owner[key] = {})) as Options;
  owner[last] = LISTS.test(name) ? [...listOf(owner[last]), value] : isGroup ? value !== false : value;
}

export function parseFlags(reading: Reading): Flags {
  const words = [...reading.request.args];
  const options: TestOptions = {};
  const filters: string[] = [];
  for (let word = words.shift(); word !== undefined && word !== '--'; word = words.shift()) {
    const [, dashes, negation, written, joined] = /^(--?)(no-)?([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (written === undefined) {
      filters.push(word);
      continue;
    }
    const name =
      (dashes === '-' && SHORT[written]) || written.replace(/-(\w)/g, (_dash, letter: string) => letter.toUpperCase());
    if (!isKnownOption(`test.${name.split('.')[0]}`)) {
      reading.doubt(`The test script passes ${word} to Vitest, which is not a flag that store-run knows.`);
      continue;
    }
    const next = words[0] ?? '-';
    const takesNext =
      TAKES_TEXT.test(name) || TAKES_NUMBER.test(name)
        ? !next.startsWith('-')
        : /^(?:true|false|passed-only)$/.test(next);
    const text = joined ?? (takesNext && !negation ? words.shift() : undefined);
    assign(options, name, negation ? false : text === undefined ? true : valueOf(name, text));
  }
  if (OTHER_COMMANDS.includes(filters[0]!))
    reading.doubt(`The test script runs "vitest ${filters.shift()}", which store-run does not follow.`);
  else if (COMMANDS.includes(filters[0]!)) filters.shift();
  for (const filter of filters.filter((one) => /:\d+$/.test(one)))
    reading.doubt(`The test script picks a test by its line, with ${filter}. Pass that to store-run itself.`);
  if (options.dom) options.environment ??= 'happy-dom';
  checkOptions(reading, options, (path) => `The test script passes --${path.slice('test.'.length)} to Vitest`, 'test.');
  return { options, filters };
}
