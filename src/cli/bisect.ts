// store-run bisect: finds the smallest set of earlier tests that makes one test fail.
import { planRun, type RunPlan } from '../plan/plan.js';
import type { TestResult } from '../report.js';
import { commandFor } from '../reporters/text/command.js';
import { standardOutput } from '../reporters/text/output.js';
import { plainLine } from '../reporters/text/plain.js';
import { Run } from '../runner/run.js';
import { fileKey } from '../support/file-key.js';
import { shuffled } from '../support/shuffle.js';
import { didYouMean } from '../support/suggest.js';
import { UsageError } from '../support/usage-error.js';
import { plural } from '../support/values.js';
import type { CommandContext } from './context.js';
import { minimize } from './minimize.js';

type Test = Pick<TestResult, 'id' | 'project' | 'file' | 'suite' | 'name'>;

class Interrupted extends Error {}

async function withRun<Result>(
  { pool, signals }: CommandContext,
  plan: RunPlan,
  act: (run: Run) => Promise<Result>,
): Promise<Result> {
  const run = new Run(plan, pool);
  signals.onInterrupt((interruption) => run.interrupt({ ...interruption, collectMs: 0 }));
  const result = await act(run);
  if (signals.isInterrupted) throw new Interrupted();
  return result;
}

function narrowed(plan: RunPlan, tests: Test[]): RunPlan {
  const idsByFile: Record<string, string[]> = {};
  for (const test of tests) (idsByFile[fileKey(test)] ??= []).push(test.id);
  return {
    ...plan,
    files: Object.keys(idsByFile),
    settings: { ...plan.settings, selection: { filters: [], idsByFile } },
  };
}

async function bisect(context: CommandContext, key: string, filters: string[]): Promise<number> {
  const { project } = context;
  const say = (line: string): void => standardOutput().write(`${line}\n`);
  const planFor = (wanted: string[]): RunPlan =>
    planRun({ ...project, options: { ...project.options, filters: wanted, workers: 1, bail: false, split: false } });
  const plan = planFor(filters.length > 0 ? [...filters, key] : []);
  const { seed } = plan.settings;
  const { tests: listed } = await withRun(context, plan, (run) => run.listTests());
  const inFiles =
    seed === undefined ? listed : shuffled(listed, seed, ({ file, suite, name }) => [file, ...suite, name]);
  const ranks = new Map(plan.files.map((file, index) => [file, index]));
  const ordered = inFiles.toSorted((one, other) => ranks.get(fileKey(one))! - ranks.get(fileKey(other))!);

  const exact = listed.filter(({ id }) => id === key);
  const matches = exact.length > 0 ? exact : (await withRun(context, planFor([key]), (run) => run.listTests())).tests;
  if (matches.length > 1)
    throw new UsageError(
      `"${key}" matches several tests. Give one id:\n${matches.map(({ id }) => `  ${id}`).join('\n')}`,
    );
  const target = ordered.find(({ id }) => id === matches[0]?.id);
  if (!target)
    throw new UsageError(
      `No selected test matches "${key}".${didYouMean(
        key,
        listed.flatMap(({ id, name }) => [id, name]),
      )}`,
    );

  let runs = 0;
  const failsAfter = async (earlier: Test[]): Promise<boolean> => {
    runs++;
    const report = await withRun(context, narrowed(plan, [...earlier, target]), (run) => run.runTests());
    return report.tests.some(({ id, status }) => id === target.id && status === 'failed');
  };
  const command = (tests: Test[]): string =>
    commandFor(project, [
      ...tests.map(({ id }) => id),
      '--workers',
      '1',
      ...(seed === undefined ? [] : ['--shuffle', '--seed', String(seed)]),
    ]);

  const name = plainLine(target.id);
  if (await failsAfter([])) {
    say(`${name} fails on its own, so no earlier test is to blame.\n\n  ${command([target])}`);
    return 1;
  }
  const earlier = ordered.slice(0, ordered.indexOf(target)).filter(({ mark }) => !mark);
  // Files share only what is outside the process, so the cause is most likely in the test's own file.
  const neighbours = earlier.filter((test) => fileKey(test) === fileKey(target));
  const suspects = (await failsAfter(neighbours))
    ? neighbours
    : earlier.length > neighbours.length && (await failsAfter(earlier)) && earlier;
  if (!suspects) {
    say(
      `${name} does not fail, alone or after the ${plural(earlier.length, 'test')} before it. If it failed in a shuffled run, add that run's --seed.`,
    );
    return 1;
  }
  const culprits = await minimize(suspects, failsAfter);
  if (await failsAfter([])) {
    say(
      `${name} passed on its own at first and now fails, so an earlier test has left something behind outside the process, such as a file.`,
    );
    say(
      `Remove that, and narrow the search with filters. The suspects are the ${plural(suspects.length, 'test')} before it.`,
    );
    return 1;
  }
  say(
    `${name} fails after ${culprits.length === 1 ? 'this test' : 'these tests'} (found in ${plural(runs, 'run')}):\n`,
  );
  for (const { id } of culprits) say(`  ${plainLine(id)}`);
  say(`\nTo see it fail:\n\n  ${command([...culprits, target])}`);
  return 0;
}

export async function bisectCommand(context: CommandContext): Promise<number> {
  const [key, ...filters] = context.project.options.filters ?? [];
  if (key === undefined)
    throw new UsageError('bisect needs the id of the test that fails: store-run bisect ID [filter…]');
  try {
    return await bisect(context, key, filters);
  } catch (error) {
    if (error instanceof Interrupted) return 1;
    throw error;
  }
}
