// Recognises a command that starts an old runner, directly or through a toolkit.
import { join, resolve } from 'node:path';
import { installedPaths } from '../../../support/installed.js';
import { isFile } from '../../../support/paths.js';
import { configsIn, type RunnerName } from '../../old-runners.js';
import { expandGlob, type Word } from './shell.js';

const PROGRAMS: Record<string, RunnerName> = {
  jest: 'jest',
  vitest: 'vitest',
  mocha: 'mocha',
  _mocha: 'mocha',
  'ts-mocha': 'mocha',
};

/** The flags that stand for the config which Create React App has built in. */
function reactScriptsFlags(root: string): string[] {
  const setup = ['js', 'ts', 'tsx', 'jsx'].map((ending) => join(root, `src/setupTests.${ending}`)).find(isFile);
  return ['--roots=<rootDir>/src', ...(setup ? [`--setupFilesAfterEnv=${setup}`] : []), '--resetMocks', '--env=jsdom'];
}

function kcdScriptsFlags(root: string, args: string[]): string[] {
  const hasOwn = args.includes('--config') || configsIn(root).some(({ runner }) => runner === 'jest');
  const builtIn = installedPaths('kcd-scripts/jest.js', root);
  return hasOwn ? [] : [`--config=${builtIn.find(isFile) ?? builtIn[0]}`, `--rootDir=${root}`];
}

function expanded(words: Word[], root: string, runner: RunnerName): string[] {
  return words.flatMap(({ text, isGlob }, index) => {
    const paths = isGlob && process.platform !== 'win32' ? expandGlob(text, root) : [];
    if (paths.length === 0) return text;
    // Mocha finds the same files by the glob, and so watch mode sees new ones.
    const isSpec =
      runner === 'mocha' && !/^(?:-r|--require|--file|--ignore|--exclude)$/.test(words[index - 1]?.text ?? '');
    return isSpec && paths.every((path) => isFile(resolve(root, path))) ? text.replace(/\*+/g, '*') : paths;
  });
}

export function runnerCommandOf(
  program: string,
  words: Word[],
  root: string,
): { runner: RunnerName; args: string[] } | undefined {
  if (Object.hasOwn(PROGRAMS, program)) {
    const args = expanded(words, root, PROGRAMS[program]!);
    const own = program === 'ts-mocha' ? args.filter((_, at) => !/^(?:-p|--project)$/.test(args[at - 1] ?? '')) : args;
    return {
      runner: PROGRAMS[program]!,
      args: program === 'ts-mocha' ? own.filter((arg) => !/^(?:-p|--project|--paths|--type-check)$/.test(arg)) : args,
    };
  }
  if (words[0]?.text !== 'test') return undefined;
  const args = expanded(words.slice(1), root, 'jest');
  if (program === 'kcd-scripts') return { runner: 'jest', args: [...args, ...kcdScriptsFlags(root, args)] };
  if (program === 'react-scripts') return { runner: 'jest', args: [...reactScriptsFlags(root), ...args] };
  return undefined;
}
