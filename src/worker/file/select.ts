// Decides which of a file's tests the filters, --grep, --tag and Bazel's --test_filter ask for.
import type { Filter, RunSettings, TagExpression } from '../../protocol.js';
import type { TestIdentity } from '../../report.js';
import { fileKey, projectPrefix } from '../../support/file-key.js';
import { isUnder, pathHolds } from '../../support/paths.js';
import { linesAround } from './source-outline.js';

export interface Candidate {
  identity: TestIdentity;
  aliases: readonly string[];
}

function hasTags(expression: TagExpression, tags: string[]): boolean {
  if ('tag' in expression) return tags.includes(expression.tag);
  if ('not' in expression) return !hasTags(expression.not, tags);
  return 'and' in expression
    ? expression.and.every((part) => hasTags(part, tags))
    : expression.or.some((part) => hasTags(part, tags));
}

function isNamedBy(text: string, { identity, aliases }: Candidate): boolean {
  const { id, name, suite, file, project } = identity;
  if (projectPrefix(project) + text === id || text === name || suite.includes(text) || aliases.includes(text))
    return true;
  // The text may also be an id or the start of one, with or without the file.
  const path = `${[...suite, name].join('::')}::`;
  return path.startsWith(`${text}::`) || `${file}::${path}`.startsWith(`${text}::`);
}

function atLine<Test extends Candidate>(tests: Test[], line: number, source: string): Test[] {
  const within = ([first, last]: [number, number]): Test[] =>
    tests.filter(({ identity }) => !identity.declaredIn && identity.line >= first && identity.line <= last);
  const exact = within([line, line]);
  return exact.length > 0
    ? exact
    : (linesAround(source, line)
        .map(within)
        .find((found) => found.length > 0) ?? []);
}

function matchesOf<Test extends Candidate>(
  { text: typed, project, path, line, isPartOfPath }: Filter,
  tests: Test[],
  file: string,
  source: string,
): Test[] {
  if (isPartOfPath) return pathHolds(file, typed) ? tests : [];
  const text = typed.slice(projectPrefix(project).length);
  if (path === undefined || !isUnder(file, path)) return tests.filter((test) => isNamedBy(text, test));
  return line === undefined ? tests : atLine(tests, line, source);
}

function patternOf(text: string): RegExp | undefined {
  try {
    return new RegExp(text);
  } catch {
    return undefined;
  }
}

/** Bazel has one filter for everything, so it is tried both as plain text and as a regular expression. */
function testFilterOf(text: string): (test: Candidate) => boolean {
  const pattern = patternOf(text);
  return ({ identity: { id, name, suite }, aliases }) =>
    aliases.includes(text) ||
    [id, name, [...suite, name].join(' '), [...suite, name].join(' > ')].some(
      (one) => one.includes(text) || pattern?.test(one),
    );
}

/** `source` is the absolute path of `file`. */
export function select<Test extends Candidate>(
  tests: Test[],
  { project, selection: { filters, grep, tags, testFilter, idsByFile } }: RunSettings,
  file: string,
  source: string,
): { selected: Test[]; matchedFilters: string[] } {
  const matches = filters.map((filter) =>
    (filter.project ?? project) === project ? matchesOf(filter, tests, file, source) : [],
  );
  const named = new Set(matches.flat());
  const pattern = grep && new RegExp(...grep);
  const wanted = idsByFile?.[fileKey({ project, file })];
  const known = new Set(wanted && tests.map(({ identity }) => identity.id));
  const ids = wanted?.every((id) => known.has(id)) && new Set(wanted);
  const candidates = testFilter === undefined ? tests : tests.filter(testFilterOf(testFilter));
  const selected = candidates.filter((test) => {
    const { id, name, suite, tags: own } = test.identity;
    if ((filters.length > 0 && !named.has(test)) || (ids && !ids.has(id)) || (tags && !hasTags(tags, own)))
      return false;
    return !pattern || pattern.test(name) || pattern.test([...suite, name].join(' '));
  });
  return { selected, matchedFilters: filters.filter((_, index) => matches[index]!.length > 0).map(({ text }) => text) };
}
