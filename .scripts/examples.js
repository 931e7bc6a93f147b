// Runs each project in examples/.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));

for (const name of readdirSync('examples')) {
  console.log(`\nexamples/${name}`);
  const { status } = spawnSync(process.execPath, ['bin/store-run.js', '--root', join('examples', name)], {
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
}
