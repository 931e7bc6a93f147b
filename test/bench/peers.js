// Installs the other runners in a temporary folder, which later runs use again.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { project } from '../support/project.js';
import { PEER_PACKAGES, RUNNERS, filesFor } from './runners.js';

export const PEERS = join(tmpdir(), 'bench-of-store-run');

export function installPeers() {
  const mark = join(PEERS, 'installed');
  if (existsSync(mark) && readFileSync(mark, 'utf8') === PEER_PACKAGES.join()) return;
  mkdirSync(PEERS, { recursive: true });
  writeFileSync(join(PEERS, 'package.json'), '{ "private": true }');
  execSync(`npm install --no-audit --no-fund --ignore-scripts --legacy-peer-deps ${PEER_PACKAGES.join(' ')}`, {
    cwd: PEERS,
    stdio: 'inherit',
  });
  writeFileSync(mark, PEER_PACKAGES.join());
}

/** Writes a workload in one runner's dialect, below the peers so that their packages resolve. */
export function writeProject(name, runnerName, workload) {
  const root = join(PEERS, 'projects', `${name}-${runnerName}`);
  rmSync(root, { recursive: true, force: true });
  const written = project(filesFor(RUNNERS[runnerName], workload), root);
  const cache = join(root, '.cache');
  const emptyCaches = () => {
    for (const folder of [cache, join(root, 'node_modules')]) rmSync(folder, { recursive: true, force: true });
    mkdirSync(cache);
  };
  emptyCaches();
  return {
    written,
    emptyCaches,
    options: { cwd: root, env: { TMPDIR: cache, BUN_RUNTIME_TRANSPILER_CACHE_PATH: cache, NO_COLOR: '1' } },
  };
}
