// Puts entries/preload.ts before the user's own preloads, if a worker has any.
import type { ForkOptions } from 'node:child_process';
import { join } from 'node:path';
import { OWN_FOLDER } from '../../support/paths.js';
import { OPTIONS_VARIABLE } from '../../support/preloaded.js';

const PRELOAD_FLAG = /(?:^|\s)"?(?:-r|--require|--import)\b/;
/** Yarn's own preload has to stay the first, since our files are in a zip file that only it can read. */
const YARN_PRELOAD = /--require[= ](?:"[^"]*\.pnp\.c?js"|\S*\.pnp\.c?js)/;

export function withFirstPreload(options: ForkOptions): ForkOptions {
  const { env = process.env, execArgv = [] } = options;
  const given = env.NODE_OPTIONS ?? '';
  const others = given.replace(YARN_PRELOAD, '');
  if (![others, ...execArgv].some((text) => PRELOAD_FLAG.test(text))) return options;
  const ours = `--require ${JSON.stringify(join(OWN_FOLDER, 'preload.cjs'))}`;
  const NODE_OPTIONS = `${YARN_PRELOAD.exec(given)?.[0] ?? ''} ${ours} ${others}`;
  return { ...options, env: { ...env, NODE_OPTIONS, [OPTIONS_VARIABLE]: given } };
}
