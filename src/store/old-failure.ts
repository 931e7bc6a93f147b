// Some code runs here that its old runner would fail. That is never passed over while the old runner is in use.
import { projectPath } from '../support/paths.js';
import { session } from './session.js';

/**
 * Tells whether the caller has to fail as the old runner would. If not, a warning gives the message. That is so beside a
 * config of our own, and where it is not sure that the old runner would fail.
 */
export function failsAsOldRunner(message: string, isSure = true): boolean {
  const { file } = session;
  const treatment = file?.settings.compat?.old?.oldFailures;
  if (!file || !treatment) return false;
  // The old runner does not see store-run's own folder, except perhaps for the files that are named like its tests.
  const isOwn = projectPath(file.settings.projectRoot, file.path).startsWith('testing/');
  if (treatment === 'error' && isSure && !isOwn) return true;
  if (!isOwn || /\.(?:test|spec)\./.test(file.name))
    file.report({ type: 'warning', warning: { kind: 'config', message } });
  return false;
}

/** Like `failsAsOldRunner`, for a call in the current test file that the old runner answers with an error. */
export function refuseAsOldRunner(what: string, advice: string): void {
  const message = `${session.file?.name} ${what}, which its old runner refuses. ${advice}`;
  if (failsAsOldRunner(message)) throw new TypeError(message);
}
