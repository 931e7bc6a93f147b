// Asks git what has changed.
import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isInPackage } from '../support/paths.js';
import { UsageError } from '../support/usage-error.js';
import type { Change } from './dependencies.js';

const KINDS: Record<string, Change['kind']> = { A: 'added', '?': 'added', D: 'removed' };
const SUBMODULES = '--ignore-submodules=none';

function git(cwd: string, args: string[], explain: (detail: string) => string): string {
  const { status, stdout, stderr, error } = spawnSync('git', ['--no-optional-locks', ...args], {
    cwd,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (status === 0) return stdout;
  throw new UsageError(explain(error ? `git could not be started: ${error.message}` : stderr.trim()).trim());
}

/** The files whose changes git would tell of. */
export function trackedFiles(root: string): Set<string> {
  const names = git(root, ['ls-files', '-z', '--', ':/'], (detail) => `git could not list its files. ${detail}`);
  return new Set(names.split('\0').map((name) => join(root, name)));
}

/** Git names only files, but a test may have looked for a folder that came or went with them. */
function changedFolders(top: string, base: string, changes: Change[]): Change[] {
  const folders = new Set<string>();
  for (const { path } of changes.filter(({ kind }) => kind !== 'edited'))
    for (let folder = dirname(path); folder.length > top.length; folder = dirname(folder)) folders.add(folder);
  if (folders.size === 0) return [];
  // This fails in a repository with no commit, where every folder is new.
  const options = { cwd: top, encoding: 'utf8', maxBuffer: Infinity } as const;
  const { stdout } = spawnSync('git', ['ls-tree', '-r', '-d', '-z', '--name-only', base], options);
  const before = new Set(stdout.split('\0').map((name) => join(top, name)));
  return [...folders].flatMap((path): Change[] => {
    if (!existsSync(path)) return [{ path, kind: 'removed' }];
    return before.has(path) ? [] : [{ path, kind: 'added' }];
  });
}

/** Uncommitted and untracked files, and with `since` all that was committed after the branch left that ref. */
export function changesInGit(root: string, since: string | undefined): Change[] {
  const flag = since === undefined ? '--changed' : '--since';
  const failed = (detail: string): string => `${flag} needs a git repository at or above ${root}. ${detail}`;
  const top = realpathSync.native(git(root, ['rev-parse', '--show-toplevel'], failed).replace(/\n$/, ''));
  if (root !== top && spawnSync('git', ['check-ignore', '--quiet', '.'], { cwd: root }).status === 0)
    throw new UsageError(`${flag} cannot tell what has changed in ${root}, since the repository at ${top} ignores it.`);
  const status = git(top, ['status', '--porcelain', '-z', '--no-renames', '--untracked-files=all', SUBMODULES], failed);
  const entries = [...status.matchAll(/(..) ([^\0]+)\0/gs)];
  let base = 'HEAD';

  if (since !== undefined) {
    const unknown = (): string => `--since names "${since}", which is no branch, tag or commit in ${top}.`;
    const commit = git(top, ['rev-parse', '--verify', '--end-of-options', `${since}^{commit}`], unknown).trim();
    const unrelated = (): string =>
      `--since finds no commit that "${since}" and HEAD have in common. In a shallow clone, fetch more history.`;
    const diff = git(top, ['diff', '--name-status', '-z', '--no-renames', SUBMODULES, `${commit}...HEAD`], unrelated);
    entries.push(...diff.matchAll(/([^\0]+)\0([^\0]+)\0/g));
    base = git(top, ['merge-base', commit, 'HEAD'], unrelated).trim();
  }
  const changes = entries
    .map(([, code, path]): Change => ({ path: join(top, path!), kind: KINDS[code!.trim()[0]!] ?? 'edited' }))
    .filter(({ path }) => !isInPackage(path));
  return [...changes, ...changedFolders(top, base, changes)];
}
