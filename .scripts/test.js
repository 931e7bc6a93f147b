// Builds, then runs test/**/*.test.js under node:test. Arguments narrow it to the files whose path holds one of them.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));

function node(...args) {
  const { status } = spawnSync(process.execPath, args, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

const wanted = process.argv.slice(2);
const files = readdirSync('test', { recursive: true })
  .map((name) => join('test', name))
  .filter((path) => path.endsWith('.test.js') && (wanted.length === 0 || wanted.some((part) => path.includes(part))));
if (files.length === 0) throw new Error(`No test file matches ${wanted.join(' or ')}.`);

node('.scripts/build.js');
// Many tests wait for a timeout or a signal, so more files run at once than there are cores.
node('--test', '--test-reporter=spec', `--test-concurrency=${availableParallelism() + 1}`, ...files.sort());
