// Builds one program as several scripts, so that a run loads only those that it needs. V8 takes time over each function
// of a cached script, called or not. Every module is in just one script, and src/entries/split-script.ts links them.
import { readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { build } from 'esbuild';

const isSource = (name) => name.startsWith('src/');

/** Gives each module to the first part that needs it at its start. The last part, "rest", gets what is left. */
function assignParts(inputs, parts) {
  const partOf = new Map();
  const add = (name, part) => {
    if (partOf.has(name) || !inputs[name]) return;
    partOf.set(name, part);
    for (const { path, kind } of inputs[name].imports) if (kind === 'import-statement') add(path, part);
  };
  for (const [part, roots] of Object.entries(parts)) for (const root of roots) add(`src/${root}.ts`, part);
  for (const name of Object.keys(inputs)) add(name, 'rest');
  return partOf;
}

/** The names that some modules import from a built-in module. */
function namesFrom(builtin, modules) {
  const clause = new RegExp(`^import (?:\\w+, )?\\{([^}]*)\\} from '${builtin}'`, 'gm');
  const lists = modules.flatMap((name) => [...readFileSync(name, 'utf8').matchAll(clause)].map(([, list]) => list));
  const names = lists.flatMap((list) => list.split(',')).map((item) => item.trim().split(' ')[0]);
  return [...new Set(names)].filter((name) => name && name !== 'type');
}

/**
 * Replaces each import from another part with a require() of "other:", that part and the module. Built-ins come from the
 * main part, which took their functions before any test could patch them.
 */
function linkParts(part, partOf, sharedNames) {
  return {
    name: 'link-parts',
    setup(bundler) {
      bundler.onResolve({ filter: /^other:/ }, ({ path }) => ({ path, external: true }));
      bundler.onResolve({ filter: /^\..*\.js$/ }, ({ path, resolveDir }) => {
        const name = relative('.', resolve(resolveDir, path)).replaceAll('\\', '/').replace(/\.js$/, '.ts');
        return isSource(name) && partOf.get(name) !== part ? { path: name, namespace: 'other' } : undefined;
      });
      bundler.onLoad({ filter: /./, namespace: 'other' }, ({ path }) => ({
        contents: `module.exports = require('other:${partOf.get(path)}:${path}');`,
      }));
      bundler.onResolve({ filter: /^shared:/ }, ({ path }) => ({ path: path.slice(7), namespace: 'shared' }));
      bundler.onResolve({ filter: /^node:/ }, ({ path, kind }) =>
        part !== 'main' && kind === 'import-statement' && sharedNames.has(path)
          ? { path, namespace: 'shared' }
          : undefined,
      );
      bundler.onLoad({ filter: /./, namespace: 'shared' }, ({ path }) => {
        const names = sharedNames.get(path);
        if (part === 'main') return { contents: `export { default, ${names} } from '${path}';` };
        const members = names.map((name) => `export const ${name} = /* @__PURE__ */ Reflect.get($all, '${name}');`);
        return {
          contents: `const $all = require('other:main:${path}'); export default $all.default; ${members.join('')}`,
        };
      });
    },
  };
}

/** `parts` names the modules that each part is for, in the order of their claims. The first of "main" is the entry. */
export async function buildSplit({ outdir, plugins, ...options }, program, parts) {
  const entry = `src/${parts.main[0]}.ts`;
  const { inputs } = (await build({ ...options, plugins, entryPoints: [entry], metafile: true, write: false }))
    .metafile;
  const partOf = assignParts(inputs, parts);
  const sources = Object.keys(inputs).filter(isSource);
  const outside = (part) => sources.filter((name) => partOf.get(name) !== part);
  const importedBy = (modules) => new Set(modules.flatMap((name) => inputs[name].imports.map(({ path }) => path)));
  const sharedNames = new Map(
    [...importedBy(outside('main'))]
      .filter((name) => name.startsWith('builtin:') && partOf.get(name) === 'main')
      .map((name) => name.slice('builtin:'.length))
      .map((builtin) => [builtin, namesFrom(builtin, outside('main'))]),
  );

  const buildPart = (part) => {
    const isMain = part === 'main';
    const wanted = [...importedBy(outside(part))].filter((name) => isSource(name) && partOf.get(name) === part);
    const table = wanted.map((name) => `'${name}': () => require('./${name}')`);
    if (isMain) table.push(...[...sharedNames.keys()].map((name) => `'${name}': () => require('shared:${name}')`));
    const contents = `${isMain ? `export * from './${entry}';` : ''} export const modules = { ${table} };`;
    return build({
      ...options,
      stdin: { contents, resolveDir: '.' },
      outfile: `${outdir}/${program}${isMain ? '' : `-${part}`}-bundle.js`,
      plugins: [linkParts(part, partOf, sharedNames), ...plugins],
    });
  };
  await Promise.all([...Object.keys(parts), 'rest'].map(buildPart));
}
