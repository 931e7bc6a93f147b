// Explains why a run has no tests, or why a filter added none.
import { join } from 'node:path';
import type { Filter } from '../protocol.js';
import type { Warning } from '../report.js';
import { projectPrefix } from '../support/file-key.js';
import { isFile, statOf } from '../support/paths.js';
import { didYouMean } from '../support/suggest.js';
import { filterWarning } from '../support/summary.js';
import { plural } from '../support/values.js';
import type { RunPlan } from './plan.js';
import { includeOf, type ProjectPlan } from './project-plan.js';

/** What a worker found when it applied the filters to a file. */
interface FileMatches {
  matchedFilters: string[];
  /** The names of the file's tests, if a filter matched none of them. */
  unselected: string[];
}

const NOT_INCLUDED = ' That file is not among the test files; "include" in the config says which are.';
/** Other runners have these as commands. */
const NOT_COMMANDS = new Map([
  ['run', ' To run all tests, give no command.'],
  ['watch', ' For watch mode, write --watch.'],
]);
const USUAL_FOLDERS = ['test', 'tests', '__tests__', 'spec'];
const NOT_IN_PROJECT = ' That file is not among the test files of the projects that --project names.';

export function unmatchedFilters({ settings }: RunPlan, states: Pick<FileMatches, 'matchedFilters'>[]): Filter[] {
  const matched = new Set(states.flatMap(({ matchedFilters }) => matchedFilters));
  return settings.selection.filters.filter(({ text }) => !matched.has(text));
}

export function explainUnmatched(filters: Filter[], { project, testFiles }: RunPlan, states: FileMatches[]): Warning[] {
  return filters.map(({ text, path, isPartOfPath }) => {
    if (path !== undefined || isPartOfPath) return filterWarning(text);
    if (NOT_COMMANDS.has(text)) return filterWarning(text, NOT_COMMANDS.get(text));
    if (isFile(text)) return filterWarning(text, project.options.project ? NOT_IN_PROJECT : NOT_INCLUDED);
    const [prefix, name] = /^(.*::)?(.*)$/s.exec(text)!.slice(1) as [string | undefined, string];
    const names = [...states.flatMap(({ unselected }) => unselected), ...(prefix ? [] : testFiles.keys())];
    return filterWarning(text, didYouMean(name, names));
  });
}

export function whyNoFiles({ config: { root, options, old }, settings }: ProjectPlan): string {
  if (old?.files) {
    const rules = old.files.flatMap(({ globs = [] }) => globs).join(' or ');
    return `the old runner's config and test script select no file in ${root}${rules && ` with ${rules}`}. To name the test files yourself, set "include" in store-run.config.ts.`;
  }
  if (options.include === undefined && !options.compat && !statOf(join(root, 'testing'))) {
    const usual = USUAL_FOLDERS.find((name) => statOf(join(root, name))?.isDirectory());
    const advice = usual
      ? `To run the files in ${usual}/, set include: '${usual}' in store-run.config.ts.`
      : 'Create it and put a test file in it, or set "include" in the config.';
    return `there is no testing/ folder in ${root}. ${advice} For tests written for Vitest, Jest or Mocha, add --compat.`;
  }
  const globs = includeOf(options, settings.compat).filter((glob) => !glob.startsWith('!'));
  return `no file in ${root} matches ${globs.join(' or ')}. Names that start with "_" or "." are left out.`;
}

function workspaceAdvice({ root, options }: RunPlan['project']): string {
  const isWorkspace =
    !options.projects && (isFile(join(root, 'pnpm-workspace.yaml')) || statOf(join(root, 'packages')));
  return isWorkspace ? ` To run the packages of a workspace, set "projects" in the config, as in ['packages/*'].` : '';
}

export function whyEmpty(plan: RunPlan, unmatched: Warning[]): string {
  const { options } = plan.project;
  if (plan.testFiles.size === 0 && !plan.settings.selection.filters.some(({ text }) => isFile(text))) {
    const reasons = plan.projects.map((one) => projectPrefix(one.config.name) + whyNoFiles(one));
    return `No tests found:${reasons.length > 1 ? '\n' : ' '}${reasons.join('\n')}${workspaceAdvice(plan.project)}`;
  }
  const advice = 'Run "store-run list" to see the tests.';
  if (unmatched.length > 0) {
    return `${unmatched.map(({ message }) => message).join('\n')}\nA filter is a path or a part of one, path:line, id, suite, or exact name or alias; --grep takes a part of a name. ${advice}`;
  }
  const { testFilter } = plan.settings.selection;
  const narrowing = [
    testFilter !== undefined && `Bazel's --test_filter=${testFilter}`,
    options.grep !== undefined && `--grep ${String(options.grep)}`,
    options.tag !== undefined && `--tag ${options.tag}`,
  ].filter(Boolean);
  if (narrowing.length > 0) return `No test matches ${narrowing.join(' with ')}. ${advice}`;
  return `No tests found in ${plural(plan.files.length, 'file')}. Register one with @Store('name') or Store('name', fn).`;
}
