// The entry point of the parent process. The command, run() and collect() all load the parent bundle through it.
import type * as ParentBundle from './parent-bundle.js';
import { loadBundle } from './script.js';

const bundle = loadBundle<typeof ParentBundle>('parent');

export const { run, collect } = bundle.exports;

export function main(args: string[]): Promise<never> {
  return bundle.exports.main(args, bundle.saveCode);
}
