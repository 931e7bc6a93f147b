// Bundles src/ into dist/. With --no-types it skips the declarations, which take most of the time.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { copyFileSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';

process.chdir(join(import.meta.dirname, '..'));

// Compiled code in a user's cache is valid for one build of the loader and its dependencies.
const hash = createHash('sha256').update(readFileSync('package.json'));
for (const name of readdirSync('src/loader', { recursive: true }).sort()) {
  if (name.endsWith('.ts')) hash.update(readFileSync(join('src/loader', name)));
}

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: { index: 'src/index.ts', cli: 'src/cli/main.ts', worker: 'src/worker/main.ts' },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  define: { BUILD_ID: JSON.stringify(hash.digest('hex').slice(0, 16)) },
  logLevel: 'warning',
});
copyFileSync('src/report.schema.json', 'dist/report.schema.json');

if (!process.argv.includes('--no-types')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const flags = ['--noEmit', 'false', '--noCheck', '--declaration', '--emitDeclarationOnly', '--outDir', 'dist/types'];
  execFileSync(process.execPath, [tsc, ...flags], { stdio: 'inherit' });
  // Declarations that count as CommonJS can be imported from both kinds of module, under every `module` setting.
  writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
}
