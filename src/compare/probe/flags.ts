// Changes the old runner's arguments, so that it runs every test once, writes nothing, and reports to us.
import type { RunnerName } from '../records.js';

interface Changes {
  /** The flags to drop, in camel case and without "no-" or what follows a dot. */
  switches: string[];
  /** These take one value. */
  valued: string[];
  /** These take every word up to the next flag. */
  lists: string[];
  /** The commands that become "run". */
  watching?: string[];
  added(reporter: string, major: number): string[];
}

const CHANGES: Record<RunnerName, Changes> = {
  jest: {
    switches: ['watch', 'watchAll', 'coverage', 'collectCoverage', 'u', 'updateSnapshot', 'ci', 'json', 'b', 'bail'],
    valued: ['outputFile'],
    lists: ['reporters'],
    added: (reporter) => [
      `--reporters=${reporter}`,
      '--ci',
      '--watch=false',
      '--watchAll=false',
      '--coverage=false',
      '--bail=0',
    ],
  },
  vitest: {
    switches: ['w', 'watch', 'run', 'ui', 'open', 'coverage', 'u', 'update'],
    valued: ['reporter', 'outputFile', 'bail'],
    lists: [],
    watching: ['watch', 'dev'],
    added: (reporter) => [`--reporter=${reporter}`, '--run', '--coverage.enabled=false', '--bail=0'],
  },
  mocha: {
    switches: ['w', 'watch', 'b', 'bail'],
    valued: ['R', 'reporter', 'O', 'reporterOption', 'reporterOptions'],
    lists: [],
    // Before version 6, Mocha knows no negated flags.
    added: (reporter, major) => [`--reporter=${reporter}`, ...(major < 6 ? [] : ['--no-watch', '--no-bail'])],
  },
};

/** What may follow a switch as its value. */
const SWITCH_VALUE = /^(?:true|false|\d+)$/;
/** Vitest's settings under `coverage.` that are switches. The others take a value. */
const NESTED_SWITCH =
  /\.(?:enabled|all|clean|cleanOnRerun|reportOnFailure|allowExternal|skipFull|100|perFile|autoUpdate)$/;

/** With one of these, a runner does something else than run tests. */
const OTHER_JOB = /^--(?:version|help|clear-?cache|show-?config|list-?tests|init)$/i;

export function runsTests(args: string[]): boolean {
  return !args.some((word) => OTHER_JOB.test(word));
}

function splitAtTerminator(args: string[]): [before: string[], rest: string[]] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  return [args.slice(0, end), args.slice(end)];
}

/** The arguments that say which tests run, and how. They hold for both runs. */
export function sharedArguments(runner: RunnerName, args: string[]): string[] {
  const { switches, valued, lists, watching } = CHANGES[runner];
  const [words, rest] = splitAtTerminator(args);
  if (watching?.includes(words[0]!)) words[0] = 'run';
  const kept: string[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [, flag = '', nested = '', inline] = /^--?(?:no-)?([\w-]+)([^=]*)(=)?/.exec(word) ?? [];
    const name = flag.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
    const hasValue = (): boolean => words.length > 0 && !words[0]!.startsWith('-');
    if (lists.includes(name)) while (hasValue()) words.shift();
    else if (!valued.includes(name) && !switches.includes(name)) kept.push(word);
    else if (!inline && hasValue()) {
      const takesValue = valued.includes(name) || (nested !== '' && !NESTED_SWITCH.test(nested));
      if (takesValue || SWITCH_VALUE.test(words[0]!)) words.shift();
    }
  }
  return [...kept, ...rest];
}

export function withReporter(runner: RunnerName, args: string[], reporter: string, major: number): string[] {
  const [words, rest] = splitAtTerminator(args);
  return [...words, ...CHANGES[runner].added(reporter, major), ...rest];
}
