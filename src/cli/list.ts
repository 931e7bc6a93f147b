import { toList } from '../config/options.js';
import type { ListedTest } from '../report.js';
import { toJson } from '../reporters/formats/json.js';
import { coloursFor, type Colours } from '../reporters/text/colours.js';
import { formatError } from '../reporters/text/ending.js';
import { standardOutput } from '../reporters/text/output.js';
import { indent, plainLine, plainText, withoutCommands } from '../reporters/text/plain.js';
import { plural } from '../support/values.js';
import type { CommandContext } from './context.js';
import { prepareRun } from './prepare-run.js';

function formatTest(test: ListedTest, { bold, cyan, dim, yellow }: Colours): string {
  const labelled = (label: string, values: string[]): string[] =>
    values.length > 0 ? [`${label}: ${plainLine(values.join(', '))}`] : [];
  const facts = [
    cyan(plainLine(`${test.declaredIn ?? test.file}:${test.line}`)),
    ...(test.mark ? [yellow(test.mark)] : []),
    ...labelled('tags', test.tags),
    ...labelled('aliases', test.aliases),
  ];
  const lines = [
    facts.join('  '),
    plainLine(test.signature),
    ...labelled('row', test.args),
    test.doc && dim(plainText(test.doc)),
  ];
  return `${bold(plainLine(test.id))}\n${indent(lines.filter(Boolean).join('\n'), '  ')}`;
}

export async function listCommand({ project, pool, signals }: CommandContext): Promise<number> {
  const { run } = await prepareRun(project, pool, (started) =>
    signals.onInterrupt((interruption) => started.interrupt(interruption)),
  );
  const listing = await run.listTests();
  const { tests, errors } = listing;
  const output = standardOutput();
  const colours = coloursFor(output);
  if (project.given.json || toList(project.given.reporter).includes('json')) {
    output.write(toJson(listing));
  } else {
    const blocks = [
      ...tests.map((test) => formatTest(test, colours)),
      ...errors.map((error) => formatError(error, [], project.root, colours)),
    ];
    output.write(withoutCommands(`${[...blocks, plural(tests.length, 'test')].join('\n\n')}\n`));
  }
  if (errors.length === 0) return 0;
  return errors.every(({ kind }) => kind === 'no-tests') ? 5 : 1;
}
