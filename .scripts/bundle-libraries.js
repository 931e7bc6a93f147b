// Bundles the libraries behind `expect` for workers, which then start them from V8's code cache.
// They stay dependencies, for their types and for an import outside a worker.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

export const LIBRARIES = [
  '@sinonjs/fake-timers',
  '@vitest/expect',
  '@vitest/pretty-format',
  '@vitest/snapshot',
  '@vitest/utils/diff',
  '@vitest/utils/display',
  '@vitest/utils/helpers',
];

function licenceOf(folder) {
  const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((one) => /^licen[cs]e/i.test(one));
  if (!file) throw new Error(`${name} is bundled, and has no licence file to go with it.`);
  return `${name} ${version}\n\n${readFileSync(join(folder, file), 'utf8')}`;
}

/** Writes the part "libraries" of the worker's bundle. */
export async function bundleLibraries({ outdir, banner, footer, target, logLevel }) {
  const table = LIBRARIES.map((name) => `'${name}': () => require('${name}')`);
  const { metafile } = await build({
    stdin: { contents: `export const modules = { ${table} };`, resolveDir: '.' },
    outfile: join(outdir, 'worker-libraries-bundle.js'),
    bundle: true,
    platform: 'node',
    format: 'cjs',
    // Only the writing of inline snapshots needs it, which we do ourselves.
    external: ['magic-string'],
    // Messages show the names of classes.
    keepNames: true,
    minifyWhitespace: true,
    lineLimit: 200,
    metafile: true,
    banner,
    footer,
    target,
    logLevel,
  });
  const folders = Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  writeFileSync(join(outdir, 'libraries-LICENSE.txt'), [...new Set(folders)].sort().map(licenceOf).join('\n\n'));
}
