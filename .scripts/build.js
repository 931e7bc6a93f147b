// Bundles src/ into dist/. With --no-types it skips the declarations, which take most of the time.
import { createHash } from 'node:crypto';
import { copyFileSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { LIBRARIES, bundleLibraries } from './bundle-libraries.js';
import { TYPESCRIPT_VERSION, bundleTypeScript } from './bundle-typescript.js';
import { buildSplit } from './split-bundle.js';

process.chdir(join(import.meta.dirname, '..'));

// What is in a user's cache is valid for one build.
const hash = createHash('sha256').update(readFileSync('package.json')).update(TYPESCRIPT_VERSION);
for (const name of readdirSync('src', { recursive: true }).sort()) {
  if (name.endsWith('.ts')) hash.update(readFileSync(join('src', name)));
}

rmSync('dist', { recursive: true, force: true });
const BUILD_ID = JSON.stringify(hash.digest('hex').slice(0, 16));
const FOR_NODE = {
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  logLevel: 'warning',
};

/** A named import of a built-in keeps the value that it had at the start, as in an ES module, whatever a test patches. */
const stableBuiltins = {
  name: 'stable-builtins',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:/ }, ({ path, kind }) =>
      kind === 'import-statement' ? { path, namespace: 'builtin' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => {
      const names = Object.keys(process.getBuiltinModule(path));
      const members = names.map((name) => `export const ${name} = /* @__PURE__ */ Reflect.get($all, '${name}');`);
      return { contents: `const $all = process.getBuiltinModule('${path}'); export default $all; ${members.join('')}` };
    });
  },
};

/**
 * Inside the bundle, tinypool starts from V8's code cache and without Node's loader of ES modules. It has to see the
 * fork() that runner/pool/tinypool-worker.ts lends it.
 */
const TINYPOOL = createRequire(import.meta.url).resolve('tinypool');
const bundledTinypool = {
  name: 'bundled-tinypool',
  setup(bundler) {
    bundler.onResolve({ filter: /^tinypool$/ }, () => ({ path: TINYPOOL }));
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      importer === TINYPOOL ? { path, external: true } : undefined,
    );
  },
};

// The scripts that src/entries/script.ts runs.
const AS_SCRIPT = {
  ...FOR_NODE,
  format: 'cjs',
  plugins: [bundledTinypool, stableBuiltins],
  define: { BUILD_ID, BUNDLED_LIBRARIES: JSON.stringify(LIBRARIES.join()), 'import.meta.url': 'scriptUrl' },
  banner: { js: '(function (module, require, scriptUrl) {"use strict";' },
  footer: { js: '})' },
  minifyWhitespace: true,
  lineLimit: 200,
};
await build({ ...AS_SCRIPT, entryPoints: ['src/entries/program-bundle.ts'] });
await buildSplit(AS_SCRIPT, 'parent', {
  main: ['entries/parent-bundle', 'cli/main', 'cli/run', 'plan/load-project', 'reporters/formats/terminal'],
  loader: ['config/config-file'],
  reuse: ['reuse/reuse', 'cli/explain'],
  options: ['config/old/follow/follow', 'reporters/formats/json', 'reporters/formats/dot'],
});
await buildSplit(AS_SCRIPT, 'worker', {
  main: ['entries/worker-bundle'],
  expect: ['expect/expect', 'expect/mock'],
  reuse: ['worker/inputs/reuse-observers'],
  compiler: ['loader/compile/compile', 'loader/compile/local-names', 'loader/transform/output'],
});
await bundleLibraries(AS_SCRIPT);
await build({
  ...FOR_NODE,
  format: 'esm',
  entryPoints: ['parent', 'worker', 'script'].map((name) => `src/entries/${name}.ts`),
});
// What starts a thread or a subprocess is CommonJS, which Node can preload without its loader of ES modules.
const AS_COMMONJS = { ...FOR_NODE, format: 'cjs', outExtension: { '.js': '.cjs' } };
await build({
  ...AS_COMMONJS,
  entryPoints: ['src/entries/installation.ts'],
  plugins: [stableBuiltins],
  define: { 'import.meta.url': 'scriptUrl' },
  banner: { js: `"use strict"; const scriptUrl = require('node:url').pathToFileURL(__filename).href;` },
});
const sharedInstallation = {
  name: 'shared-installation',
  setup: (bundler) =>
    bundler.onResolve({ filter: /installation\.js$/ }, () => ({ path: './installation.cjs', external: true })),
};
await build({
  ...AS_COMMONJS,
  entryPoints: ['src/entries/register.ts', 'src/entries/launch.ts'],
  plugins: [sharedInstallation],
});
await build({
  ...FOR_NODE,
  format: 'esm',
  entryPoints: { 'register-hooks': 'src/register/hooks-thread.ts' },
  plugins: [stableBuiltins],
});
await build({ ...FOR_NODE, format: 'esm', entryPoints: ['src/entries/hook-thread.ts'] });
await build({
  ...FOR_NODE,
  format: 'esm',
  entryPoints: ['src/entries/transformer-thread.ts'],
  plugins: [stableBuiltins],
});
await build({ ...AS_COMMONJS, entryPoints: ['src/entries/preload.ts', 'src/entries/compare-probe.ts'] });
// For a plain import, outside a worker. These share their state, and so their chunks.
await build({
  ...FOR_NODE,
  format: 'esm',
  splitting: true,
  entryPoints: {
    index: 'src/index.ts',
    expect: 'src/expect/expect.ts',
    mock: 'src/expect/mock.ts',
    compat: 'src/compat/index.ts',
    'compat-utilities': 'src/compat/utilities.ts',
  },
});
await build({
  entryPoints: ['main.ts', 'style.css'].map((name) => ({ in: `src/reporters/html-page/${name}`, out: 'report-page' })),
  outdir: 'dist',
  bundle: true,
  minify: true,
  logLevel: 'warning',
});
await bundleTypeScript('dist');
copyFileSync(join(dirname(TINYPOOL), '..', 'LICENSE'), 'dist/tinypool-LICENSE.txt');
copyFileSync('src/report.schema.json', 'dist/report.schema.json');

/** Writes the declarations that the public API refers to, and no others. */
function writeDeclarations() {
  const ts = createRequire(import.meta.url)('typescript');
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd());
  const emit = {
    noEmit: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
    rootDir: 'src',
    outDir: 'dist/types',
  };
  const host = { ...ts.createCompilerHost(options), jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors };
  const program = ts.createProgram(fileNames, { ...options, ...emit }, host);
  const wanted = new Set([join('src', 'index.ts'), join('src', 'compat', 'index.ts')]);
  for (const source of wanted) {
    const file = program.getSourceFile(source);
    if (!file) throw new Error(`The public types refer to ${source}, which does not exist.`);
    const { diagnostics } = program.emit(file, (path, text) => {
      host.writeFile(path, text, false);
      for (const { fileName } of ts.preProcessFile(text).importedFiles) {
        if (fileName.startsWith('.')) wanted.add(join(dirname(source), fileName.replace(/\.js$/, '.ts')));
      }
    });
    if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, host));
  }
  // Declarations that count as CommonJS can be imported from both kinds of module, under every `module` setting.
  writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
}

if (!process.argv.includes('--no-types')) writeDeclarations();
