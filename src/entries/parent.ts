// The entry point of the parent process. The command, run() and collect() all load the parent bundle through it.
import { BREAKS_RUNNER, flagsOf } from '../support/node-flags.js';
import type * as ParentBundle from './parent-bundle.js';
import { importAhead } from './import-ahead.js';
import { loadSplitBundle } from './split-script.js';

/** Under such a flag even the bundle may fail to load, with an error that does not name it. */
const refused = flagsOf(process).find(({ name }) => BREAKS_RUNNER.test(name));
const refusal = `Node was started with ${refused?.name}, under which store-run cannot work. Take it out of the command or of NODE_OPTIONS.`;
const bundle = refused ? undefined : loadSplitBundle<typeof ParentBundle>('parent');

export const run: typeof ParentBundle.run = async (...args) => {
  if (!bundle) throw new Error(refusal);
  await importAhead('parent');
  return bundle.exports.run(...args);
};

export const collect: typeof ParentBundle.collect = async (...args) => {
  if (!bundle) throw new Error(refusal);
  await importAhead('parent');
  return bundle.exports.collect(...args);
};

export async function main(args: string[]): Promise<never> {
  if (!bundle) {
    process.stderr.write(`store-run: ${refusal}\n`);
    process.exit(2);
  }
  await importAhead('parent');
  return bundle.exports.main(args, bundle.saveCode);
}
