// c8 and nyc can fail a test script whose tests have all passed.
import { join } from 'node:path';
import { readText } from '../../../support/files.js';
import { isFile } from '../../../support/paths.js';
import { manifestIn } from '../../old-runners.js';

const NYC_CONFIGS = ['.nycrc', '.nycrc.json', '.nycrc.yml', '.nycrc.yaml', 'nyc.config.js', 'nyc.config.cjs'];
const CONFIGS = new Map([
  ['nyc', NYC_CONFIGS],
  ['c8', ['.c8rc', '.c8rc.json', '.nycrc', '.nycrc.json']],
  ['istanbul', []],
]);
const FLAG = /^(?:--100|(?:--)?check-coverage(?:=true)?)$/;
const KEY = /(?:check-?coverage|\b100)['"]?\s*:\s*true/i;

/** Gives a warning if the command checks thresholds of coverage. */
export function uncheckedThresholds(program: string, args: string[], root: string): string[] {
  const paths = CONFIGS.get(program)?.map((name) => join(root, name));
  if (!paths) return [];
  const configs = [
    JSON.stringify(manifestIn(root)[program] ?? {}),
    ...paths.filter(isFile).map((one) => readText(one)),
  ];
  if (!args.some((arg) => FLAG.test(arg)) && !configs.some((text) => KEY.test(text))) return [];
  return [
    `The thresholds of coverage that ${program} checks in the test script are not checked. Put them in "coverage.thresholds", and add --coverage.`,
  ];
}
