// Decides which starts of an old runner a project stands for.
import { basename, resolve } from 'node:path';
import { readText } from '../../../support/files.js';
import { isFile } from '../../../support/paths.js';
import { UsageError } from '../../../support/usage-error.js';
import { configsIn, detectRunner, manifestIn, type RunnerName } from '../../old-runners.js';
import { currentComparison } from '../compared-command.js';
import type { Invocation } from './invocation.js';
import { readTestScript } from '../script/test-script.js';

export interface Choice {
  /** At least one. */
  invocations: Invocation[];
  unknownSelection: string[];
  warnings: string[];
  sources: string[];
}

/** These do not change which tests run, or how. */
const IDLE_ARGUMENT = /^(?:run|--run|--coverage(?:=.*)?|--ci)$/;

function runnerOfFile(file: string): RunnerName | undefined {
  const name = /vite|jest|mocha/.exec(basename(file))?.[0];
  if (name) return name === 'vite' ? 'vitest' : (name as RunnerName);
  return /\.ya?ml$/.test(file) ? 'mocha' : /['"]vitest\/config['"]/.test(readText(file)) ? 'vitest' : undefined;
}

const bare = (runner: RunnerName, root: string): Invocation => ({ runner, root, args: [], env: {}, nodeFlags: [] });

/** The script's flags and variables still hold, unless they are meant for another config. */
function forFile(file: string, root: string, all: Invocation[]): Invocation {
  if (!isFile(file)) throw new UsageError(`--compat-config or "compatConfig" names ${file}, which is not a file.`);
  const naming = all.find((one) => one.args.some((arg) => resolve(one.root, arg.replace(/^-[^=]*=/, '')) === file));
  const runner = naming?.runner ?? runnerOfFile(file) ?? all[0]?.runner ?? detectRunner(root);
  const [only, second] = all.filter((one) => one.runner === runner && one.root === root);
  const fits = only && !second && !only.args.some((arg) => /^(?:-c|--config)(?:=|$)/.test(arg));
  return { ...(naming ?? (fits ? only : bare(runner, root))), file };
}

function distinct(all: Invocation[]): Invocation[] {
  const keyOf = ({ runner, root, args, env, nodeFlags }: Invocation): string =>
    JSON.stringify([runner, root, args.filter((arg) => !IDLE_ARGUMENT.test(arg)), env, nodeFlags]);
  return [...new Map(all.map((one) => [keyOf(one), one])).values()];
}

export function chooseInvocations(root: string, file: string | undefined): Choice {
  const compared = currentComparison()?.command;
  const plain = { unknownSelection: [], warnings: [], sources: [] };
  if (compared) return { ...plain, invocations: [{ ...compared, root, env: {}, file }] };
  const { invocations, unknown, opaque, foreign, warnings, sources } = readTestScript(root);
  if (file) return { ...plain, sources, invocations: [forFile(file, root, invocations)] };

  warnings.push(...foreign.map((command) => `The tests that "${command}" runs in the test script are not run.`));
  const { pretest = '' } = (manifestIn(root).scripts ?? {}) as { pretest?: string };
  if (/build|compile|generate/.test(pretest))
    warnings.push(`The script "pretest" is not run. If the tests use what it builds, run it first: ${pretest}`);
  if (invocations.length > 0)
    return { invocations: distinct(invocations), unknownSelection: unknown, warnings, sources };
  const hidden = opaque.map((command) => `It is not known what "${command}" in the test script passes to the runner.`);
  const hasConfig = configsIn(root).length > 0;
  return {
    invocations: [bare(detectRunner(root), root)],
    unknownSelection: hasConfig ? unknown : [...unknown, ...hidden],
    warnings: hasConfig ? [...warnings, ...hidden] : warnings,
    sources,
  };
}
