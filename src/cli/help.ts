import { FLAGS } from './arguments.js';

const USAGE = `Usage
  store-run [filter…]          Run the tests under testing/
  store-run list [filter…]     Show each test's id, place, tags, signature and doc comment
  store-run merge REPORT…      Join the JSON reports of shards, through any reporter
  store-run bisect ID          Find the earlier tests that make this one fail
  store-run compare [-- CMD]   Run Jest, Vitest or Mocha and then store-run, and list the differences

A filter is a path, path:line, id, suite, or exact name or alias.`;

const EXIT_CODES = `Exit codes
  0 all passed    1 a failure or error    2 bad flag, config or input
  3 a fault of store-run    5 no tests    130, 143 interrupted`;

export function helpText(): string {
  const flags = [...FLAGS].map(([name, { short, placeholder, help }]) => [
    `${short ? `-${short}, ` : ''}--${name}${placeholder ? ` ${placeholder}` : ''}`,
    help,
  ]);
  flags.push(['-h, --help', 'Show this'], ['-v, --version', 'Show the version']);
  const lines = flags.map(([flag, help]) => `  ${flag!.padEnd(28)} ${help}`);
  return `${USAGE}\n\nFlags\n${lines.join('\n')}\n\n${EXIT_CODES}\n`;
}
