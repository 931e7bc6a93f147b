// Bundles src/ into dist/. With --no-types it skips the declarations, which take most of the time.
import { createHash } from 'node:crypto';
import { copyFileSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

process.chdir(join(import.meta.dirname, '..'));

// Compiled code in a user's cache is valid for one build of the loader and its dependencies.
const hash = createHash('sha256').update(readFileSync('package.json'));
for (const name of readdirSync('src/loader', { recursive: true }).sort()) {
  if (name.endsWith('.ts')) hash.update(readFileSync(join('src/loader', name)));
}

rmSync('dist', { recursive: true, force: true });
const FOR_NODE = {
  outdir: 'dist',
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  define: { BUILD_ID: JSON.stringify(hash.digest('hex').slice(0, 16)) },
  logLevel: 'warning',
};

/** In one file, every import would be loaded at the start. As a require() it waits until its importer is evaluated. */
const requireWhenNeeded = {
  name: 'require-when-needed',
  setup(bundler) {
    bundler.onResolve({ filter: /^(?:node:(?:crypto|readline)$|[@a-z][^:]*$)/ }, ({ path, kind }) =>
      kind === 'import-statement' && path !== 'tinypool' ? { path, namespace: 'required' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'required' }, ({ path }) => ({
      contents: `module.exports = requireNow('${path}');`,
    }));
  },
};

await build({
  ...FOR_NODE,
  entryPoints: ['src/parent.ts'],
  plugins: [requireWhenNeeded],
  banner: { js: "const requireNow = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
});
// These share their state, and so their chunks.
await build({
  ...FOR_NODE,
  splitting: true,
  entryPoints: {
    index: 'src/index.ts',
    worker: 'src/worker/main.ts',
    expect: 'src/expect/expect.ts',
    mock: 'src/expect/mock.ts',
    compat: 'src/compat/index.ts',
    'compat-install': 'src/compat/install.ts',
    'compat-utilities': 'src/compat/utilities.ts',
  },
});
await build({
  entryPoints: ['main.ts', 'style.css'].map((name) => ({ in: `src/reporters/html/page/${name}`, out: 'report-page' })),
  outdir: 'dist',
  bundle: true,
  minify: true,
  logLevel: 'warning',
});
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
