// All that runs in the parent process, which the build splits into scripts. Each part is evaluated at its first use.
import type { RunOptions } from '../config/options.js';
import type { Report } from '../report.js';
import type { Entry } from '../store/types.js';

export async function main(args: string[], saveCode: (cacheFolder: string) => void): Promise<never> {
  return (await import('../cli/main.js')).main(args, saveCode);
}

export async function run(options: RunOptions): Promise<Report> {
  return (await import('../cli/run-from-program.js')).runFromProgram(options);
}

export async function collect(folder: string): Promise<readonly Entry[]> {
  return (await import('../collect/collect.js')).collectFolder(folder);
}
