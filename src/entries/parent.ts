// The entry point of the parent process. The command, run() and collect() all load the parent bundle through it.
import type * as ParentBundle from './parent-bundle.js';
import { importAhead, loadBundle } from './script.js';

const bundle = loadBundle<typeof ParentBundle>('parent');

export const run: typeof ParentBundle.run = async (...args) => {
  await importAhead('parent');
  return bundle.exports.run(...args);
};

export const collect: typeof ParentBundle.collect = async (...args) => {
  await importAhead('parent');
  return bundle.exports.collect(...args);
};

export async function main(args: string[]): Promise<never> {
  await importAhead('parent');
  return bundle.exports.main(args, bundle.saveCode);
}
