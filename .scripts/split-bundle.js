// Builds one program as two scripts: what a usual run needs, and the rest. V8 takes time over each function of a cached
// script, called or not. Every module is in just one of the two, and `src/entries/script.ts` links them.
import { relative, resolve } from 'node:path';
import { build } from 'esbuild';

const nameOf = (path) => relative('.', path).replaceAll('\\', '/');

/** Replaces each import of a module of the other script with a require() of "other:" and its name. */
function linkTo(isInOther) {
  return {
    name: 'other-script',
    setup(bundler) {
      bundler.onResolve({ filter: /^other:/ }, ({ path }) => ({ path, external: true }));
      bundler.onResolve({ filter: /^\..*\.js$/ }, ({ path, resolveDir }) => {
        const name = nameOf(resolve(resolveDir, path)).replace(/\.js$/, '.ts');
        return isInOther(name) ? { path: name, namespace: 'other' } : undefined;
      });
      bundler.onLoad({ filter: /./, namespace: 'other' }, ({ path }) => ({
        contents: `module.exports = require('other:${path}');`,
      }));
    },
  };
}

/** The first script has `entry`, the modules in `usual`, and all that these import without an import(). */
export async function buildSplit({ outdir, plugins, ...options }, { entry, usual, outputs: [first, rest] }) {
  const { metafile } = await build({ ...options, plugins, entryPoints: [entry], metafile: true, write: false });
  const importsOf = (name) => metafile.inputs[name].imports.filter(({ path }) => path.startsWith('src/'));
  const inFirst = new Set([entry, ...usual]);
  for (const name of inFirst)
    for (const { path, kind } of importsOf(name)) if (kind !== 'dynamic-import') inFirst.add(path);
  const inRest = new Set(Object.keys(metafile.inputs).filter((name) => name.startsWith('src/') && !inFirst.has(name)));

  const buildOne = (output, own, others, start) => {
    const wanted = new Set([...others].flatMap(importsOf).map(({ path }) => path));
    const table = [...own].filter((name) => wanted.has(name)).map((name) => `'${name}': () => require('./${name}')`);
    return build({
      ...options,
      stdin: { contents: `${start} export const modules = { ${table.join()} };`, resolveDir: '.' },
      outfile: `${outdir}/${output}.js`,
      plugins: [linkTo((name) => others.has(name)), ...plugins],
    });
  };
  await Promise.all([
    buildOne(first, inFirst, inRest, `export * from './${entry}';`),
    buildOne(rest, inRest, inFirst, ''),
  ]);
}
