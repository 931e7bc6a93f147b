// Puts a copy of TypeScript in dist/. As a dependency it would add a `tsc` of its own to every project.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { transform } from 'esbuild';

const home = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
const read = (...path) => readFileSync(join(home, ...path), 'utf8');
export const TYPESCRIPT_VERSION = JSON.parse(read('package.json')).version;
const NOTICE = `/*! TypeScript ${TYPESCRIPT_VERSION}, minified. Copyright Microsoft Corporation. See typescript-LICENSE.txt. */\n`;

/** One text for these libs and all that they refer to, without comments. */
function joinLibs(first, leftOut) {
  const names = new Set(first);
  let joined = NOTICE;
  for (const name of names) {
    if (name === leftOut) continue;
    const text = read('lib', `lib.${name}.d.ts`);
    for (const [, further] of text.matchAll(/^\/\/\/ <reference lib="(.+?)"/gm)) names.add(further);
    joined += text.replace(/^\s*\/\*[^]*?\*\/|^\s*\/\/.*/gm, '').replace(/\s*\n\s*/g, '\n');
  }
  return joined;
}

async function writeCopy(folder) {
  const { code } = await transform(read('lib', 'typescript.js'), {
    minify: true,
    format: 'cjs',
    legalComments: 'none',
    lineLimit: 500,
    logLevel: 'error',
  });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'typescript.cjs'), NOTICE + code);
  // The lib for iterators is a module. Joined with the others, it would take all their names out of the global scope.
  writeFileSync(join(folder, 'typescript-lib.esnext.d.ts'), joinLibs(['esnext'], 'esnext.iterator'));
  writeFileSync(join(folder, 'typescript-lib.iterator.d.ts'), joinLibs(['esnext.iterator'], 'es2015.iterable'));
  writeFileSync(join(folder, 'typescript-lib.dom.d.ts'), joinLibs(['dom', 'dom.iterable', 'dom.asynciterable']));
  writeFileSync(join(folder, 'typescript-LICENSE.txt'), `${read('LICENSE.txt')}\n${read('ThirdPartyNoticeText.txt')}`);
}

/** Minifying takes longer than the rest of the build, so its result is kept. */
export async function bundleTypeScript(outdir) {
  const hash = createHash('sha256').update(readFileSync(import.meta.filename));
  const kept = join('node_modules', '.cache', `typescript-${TYPESCRIPT_VERSION}-${hash.digest('hex').slice(0, 12)}`);
  if (!existsSync(kept)) {
    const unfinished = `${kept}.tmp`;
    rmSync(unfinished, { recursive: true, force: true });
    await writeCopy(unfinished);
    renameSync(unfinished, kept);
  }
  cpSync(kept, outdir, { recursive: true });
}
