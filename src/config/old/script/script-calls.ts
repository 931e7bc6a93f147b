// Reads a command that runs other scripts: a package manager's, or that of a tool such as npm-run-all or turbo.
import { wildcardRegex, type Word } from './shell.js';

export interface ScriptCall {
  /** Each matches names of scripts. */
  scripts: { pattern: RegExp; args: Word[] }[];
  /** What a package manager runs if no script has the name. */
  command?: Word[];
  folder?: string;
  /** Set if it runs in the packages of the workspace. */
  filters?: string[];
}

const FOLDER_FLAG = /^(?:-C|--dir|--prefix|--cwd)$/;
const FILTER_FLAG = /^(?:-F|--filter|--workspace|--scope|--include|--projects)$/;
const EXCLUDE_FLAG = /^(?:--exclude|--ignore)$/;
const TARGET_FLAG = /^--targets?$/;
const OTHER_VALUE_FLAG = /^--(?:(?:workspace-)?concurrency|max-parallel|reporter|loglevel|jobs)$/;
const EVERYWHERE_FLAG = /^(?:-r|--recursive|-ws|--workspaces)$/;
const SHORT_FLAGS: Record<string, string> = { 'npm -w': '--workspace', 'nx -t': '--target', 'nx -p': '--projects' };
const VERBS = /^(?:run|run-script|run-many|affected|workspaces|foreach|recursive)$/;

const exactly = (name: string): RegExp =>
  /^\/.+\/$/.test(name) ? new RegExp(name.slice(1, -1)) : wildcardRegex(name, ':');

function runAllCall(words: Word[]): ScriptCall {
  const names = words.filter(({ text }) => !text.startsWith('-')).map(({ text }) => text.split(' '));
  const argsOf = (rest: string[]): Word[] =>
    rest.filter((text) => !/^(?:--|\{.*\})$/.test(text)).map((text) => ({ text }));
  return { scripts: names.map(([name, ...rest]) => ({ pattern: exactly(name!), args: argsOf(rest) })) };
}

export function scriptCallOf(tool: string, words: Word[]): ScriptCall | undefined {
  if (/^(?:npm-run-all2?|run-[sp])$/.test(tool)) return runAllCall(words);
  const isTaskRunner = /^(?:turbo|nx|lerna)$/.test(tool);
  if (!isTaskRunner && !/^(?:npm|pnpm|yarn|bun)$/.test(tool)) return undefined;
  const call: ScriptCall = { scripts: [], filters: isTaskRunner ? [] : undefined };
  const [names, rest]: [string[], Word[]] = [[], [...words]];
  const addFilters = (...filters: string[]): unknown => (call.filters = [...(call.filters ?? []), ...filters]);
  // npm takes its own flags after the name of the script too. The others pass those on.
  while (rest.length > 0 && rest[0]!.text !== '--' && (names.length === 0 || isTaskRunner || tool === 'npm')) {
    const { text } = rest.shift()!;
    const [, written = text, inline] = /^(-[^=]+)=(.*)$/.exec(text) ?? [];
    const flag = SHORT_FLAGS[`${tool} ${written}`] ?? written;
    const value = (): string => inline ?? rest.shift()?.text ?? '';
    if (FOLDER_FLAG.test(flag)) call.folder = value();
    else if (FILTER_FLAG.test(flag) || text === 'workspace') addFilters(...value().split(','));
    else if (EXCLUDE_FLAG.test(flag))
      addFilters(
        ...value()
          .replace(/^|(?<=,)/g, '!')
          .split(','),
      );
    else if (TARGET_FLAG.test(flag)) names.push(...value().split(','));
    else if (OTHER_VALUE_FLAG.test(flag)) value();
    else if (EVERYWHERE_FLAG.test(flag) || text === 'workspaces' || text === 'recursive') addFilters();
    else if (/^(?:exec|x|dlx)$/.test(text)) return { ...call, command: rest };
    else if (!text.startsWith('-') && !VERBS.test(text)) names.push(text === 't' ? 'test' : text);
  }
  const args = rest[0]?.text === '--' ? rest.slice(1) : rest;
  const wanted = isTaskRunner ? names : names.slice(0, 1);
  call.scripts = wanted.map((name) => ({
    pattern: exactly(name),
    args: [...names.slice(wanted.length).map((text) => ({ text })), ...args],
  }));
  if (!isTaskRunner && tool !== 'npm' && names[0]) call.command = [{ text: names[0] }, ...args];
  return call;
}
