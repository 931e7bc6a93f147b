// The old command when the user gives none: the part of the test script that starts the runner.
import { readManifest } from '../config/read-config.js';
import { compatSettingsOf } from '../config/old-runners.js';
import type { Command } from './processes.js';

export function defaultCommand(root: string): Command {
  const runner = compatSettingsOf(root).runner.replace(/-\d+$/, '');
  const { scripts } = readManifest(root) as { scripts?: Record<string, string> };
  const part = scripts?.test?.split('&&').findLast((one) => new RegExp(`\\b${runner}\\b`).test(one));
  return { words: [part?.trim() ?? runner], cwd: root, env: process.env, isScript: true };
}
