// The old command when the user gives none: the part of the test script that starts the runner.
import { readManifest } from '../config/read-config.js';
import { compatSettingsOf } from '../config/old-runners.js';
import { readTestScript } from '../config/old/script/test-script.js';
import type { Command } from './processes.js';

export function defaultCommand(root: string): Command {
  const runner = compatSettingsOf(root).runner.replace(/-\d+$/, '');
  const { scripts } = readManifest(root) as { scripts?: Record<string, string> };
  const part = scripts?.test?.split('&&').findLast((one) => new RegExp(`\\b${runner}\\b`).test(one));
  const nested = readTestScript(root).invocations.find((one) => one.root === root);
  // The runner is started by another script.
  if (nested && (nested.script !== 'test' || !part) && !part?.trim().startsWith(runner)) {
    const line = [nested.runner, ...nested.args.map((arg) => (/^[\w./=:-]+$/.test(arg) ? arg : JSON.stringify(arg)))];
    return { words: [line.join(' ')], cwd: root, env: { ...process.env, ...nested.env }, isScript: true };
  }
  return { words: [part?.trim() ?? runner], cwd: root, env: process.env, isScript: true };
}
