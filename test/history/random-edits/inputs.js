// The kinds of input that a generated test can have. Each has the code of a module that observes it, the files that
// it starts with, and edits. An edit is given a new word, and returns the files to write, with null for one to remove.
// A name that starts with `$` is an environment variable, and `ID` stands for the number of the island.

export const exporting = (word) => `export const value = '${word}';\n`;
const commonjs = (word) => `exports.value = '${word}';\n`;
export const importing = (specifier) => `import { value } from '${specifier}';\nexport const observe = () => value;\n`;
export const observing = (expression, header = '') => `${header}\nexport const observe = async () => ${expression};\n`;
const FS = `import fs from 'node:fs';\nconst here = (name) => __dirname + '/' + name;`;
const reading = (expression, header = '') => observing(expression, `${FS}\n${header}`);

export const write =
  (name, contentOf = String) =>
  (word) => ({ [name]: contentOf(word) });
const remove = (name) => () => ({ [name]: null });
const rename = (from, to) => (_, files) => (from in files ? { [from]: null, [to]: files[from] } : {});
const prepend = (name, textOf) => (word, files) => (name in files ? { [name]: textOf(word) + files[name] } : {});
export const comment = (name) => prepend(name, (word) => `// ${word}\n`);
const addType = (name) => prepend(name, (word) => `export interface Shape_${word} { size: number }\n`);
/** Points a setting at a new module. */
const redirect = (name, contentOf, folder) => (word) => ({
  [name]: contentOf(`./${word}.js`),
  [`${folder}/${word}.js`]: exporting(word),
});
const manifest = (fields) => ({ name: 'lib', version: '1.0.0', type: 'module', ...fields });

const data = (expression, header) => ({
  probe: reading(expression, header),
  files: { 'data.txt': 'first' },
  edits: [write('data.txt'), write('data.txt'), remove('data.txt'), rename('data.txt', 'other.txt')],
});

const lookedFor = (expression) => ({
  probe: reading(`(${expression}) ? 'bad' : 'absent'`),
  files: {},
  edits: [write('flag'), write('flag/inner.txt')],
});

const listing = (expression) => ({
  probe: reading(`(${expression}).sort().join()`),
  files: { 'items/first': '', 'items/inner/first': '' },
  edits: [
    (word) => ({ [`items/${word}`]: '' }),
    (word) => ({ [`items/inner/${word}`]: '' }),
    (word) => ({ [`items/${word}/inner`]: '' }),
    remove('items/first'),
    rename('items/inner/first', 'items/second'),
  ],
});

const variable = (expression, header) => ({
  probe: observing(expression, header),
  files: { $EDITED_ID: 'first' },
  edits: [write('$EDITED_ID'), write('$EDITED_ID'), remove('$EDITED_ID'), write('$UNREAD_ID')],
});

const packageIn = (folder, files) => ({
  probe: importing('lib'),
  files: {
    [`${folder}/package.json`]: manifest({ exports: './index.js' }),
    [`${folder}/index.js`]: "export * from './inner.js';",
    [`${folder}/inner.js`]: exporting('first'),
    ...files,
  },
  edits: [
    write(`${folder}/inner.js`, exporting),
    redirect(`${folder}/package.json`, (path) => manifest({ exports: path }), folder),
    redirect(`${folder}/package.json`, (path) => manifest({ exports: { import: path, default: './no.js' } }), folder),
    redirect(`${folder}/package.json`, (path) => manifest({ main: path, sideEffects: false }), folder),
    write(`${folder}/package.json`, () => manifest({ exports: { './other': './index.js' } })),
    remove(`${folder}/inner.js`),
  ],
});

const FIELDS = `class Box { bad?: string }\nexport const observe = () => Object.keys(new Box()).join();\n`;
const fields = (word) => ({ compilerOptions: { target: 'es2022', useDefineForClassFields: word.startsWith('bad') } });
const paths = (path) => ({ compilerOptions: { paths: { '@value': [path] } } });

export const FILE_INPUTS = {
  module: {
    probe: importing('./value.js'),
    files: { 'value.ts': exporting('first') },
    edits: [write('value.ts', exporting), comment('value.ts'), addType('value.ts'), remove('value.ts')],
  },
  'module without an extension': {
    probe: importing('./value'),
    files: { 'value/index.js': exporting('first') },
    edits: [
      ...['value.ts', 'value.js', 'value/index.ts', 'value/index.js'].map((name) => write(name, exporting)),
      remove('value.ts'),
      rename('value/index.js', 'value.js'),
      redirect('value/package.json', (main) => manifest({ main }), 'value'),
    ],
  },
  'index file': {
    probe: observing('Object.entries(all).join()', "import * as all from './index.js';"),
    files: { 'index.ts': "export * from './a.js';\nexport * from './b.js';", 'a.ts': exporting('first'), 'b.ts': '' },
    edits: [write('a.ts', exporting), write('b.ts', (word) => `export function ${word}() {}`), addType('b.ts')],
  },
  'unused module': {
    probe: observing('value + globalThis.effect', "import { value } from './index.js';"),
    files: { 'index.ts': "export * from './a.js';\nexport * from './b.js';", 'a.ts': exporting('first'), 'b.ts': '' },
    edits: [write('b.ts', (word) => `globalThis.effect = '${word}';`), comment('b.ts'), remove('b.ts')],
  },
  'optional module': {
    probe: observing("import('./extra.js').then(({ value }) => value, () => 'absent')"),
    files: {},
    edits: [write('extra.ts', exporting), write('extra.js', exporting), remove('extra.ts')],
  },
  'optional package': {
    probe: observing("{ try { return require('extra').value; } catch { return 'absent'; } }"),
    files: {},
    edits: [write('node_modules/extra/index.js', commonjs), remove('node_modules/extra/index.js')],
  },
  'resolved path': {
    probe: observing("require.resolve('./value').slice(__dirname.length)"),
    files: { 'value/index.js': '' },
    edits: [write('value.js', commonjs), write('value.json', JSON.stringify), remove('value/index.js')],
  },
  'CommonJS module': {
    probe: observing("require('./value.cjs').value"),
    files: { 'value.cjs': commonjs('first') },
    edits: [write('value.cjs', commonjs), comment('value.cjs'), rename('value.cjs', 'other.cjs')],
  },
  'JSON module': {
    probe: observing('json.value', "import json from './value.json';"),
    files: { 'value.json': { value: 'first' } },
    edits: [write('value.json', (value) => ({ value })), remove('value.json')],
  },
  'module as text': {
    probe: observing('value + text', "import { value } from './value.js';\nimport text from './value.ts?raw';"),
    files: { 'value.ts': exporting('first') },
    edits: [comment('value.ts'), addType('value.ts')],
  },
  'module as data': {
    probe: reading("value + fs.readFileSync(here('value.ts'))", "import { value } from './value.js';"),
    files: { 'value.ts': exporting('first') },
    edits: [comment('value.ts'), addType('value.ts')],
  },
  'text of a function': {
    probe: observing('String(value)', "import { value } from './value.js';"),
    files: { 'value.js': 'export function value() {}' },
    edits: [write('value.js', (word) => `export function value() { /* ${word} */ }`)],
  },
  'line in a stack': {
    probe: observing(String.raw`/value\.ts:\d+/.exec(value().stack)[0]`, "import { value } from './value.js';"),
    files: { 'value.ts': 'export const value = () => new Error();' },
    edits: [comment('value.ts'), addType('value.ts')],
  },
  readFileSync: data("fs.readFileSync(here('data.txt'), 'utf8')"),
  'promises.readFile': data("readFile(here('data.txt'), 'utf8')", "import { readFile } from 'node:fs/promises';"),
  createReadStream: data("(await fs.createReadStream(here('data.txt')).toArray()).join('')"),
  openAsBlob: data("(await fs.openAsBlob(here('data.txt'))).text()"),
  'file handle': data("fs.promises.open(here('data.txt')).then((f) => f.readFile('utf8').finally(() => f.close()))"),
  'size of a file': data("fs.statSync(here('data.txt')).size"),
  'linked file': {
    probe: reading("fs.readFileSync(here('link'), 'utf8')"),
    files: { link: { linkTo: 'data.txt' }, 'data.txt': 'first' },
    edits: [write('data.txt'), remove('data.txt'), (word) => ({ link: { linkTo: word }, [word]: word })],
  },
  existsSync: lookedFor("fs.existsSync(here('flag'))"),
  access: lookedFor("await fs.promises.access(here('flag')).then(() => true, () => false)"),
  readdirSync: listing("fs.readdirSync(here('items'))"),
  'recursive readdir': listing("await fs.promises.readdir(here('items'), { recursive: true })"),
  variable: variable('process.env.EDITED_ID'),
  'imported variable': variable("'EDITED_ID' in env && env.EDITED_ID", "import { env } from 'node:process';"),
  'variable of import.meta': variable('import.meta.env.EDITED_ID'),
  'copied variables': variable('({ ...process.env }).EDITED_ID'),
  'installed package': packageIn('node_modules/lib'),
  'workspace package': packageIn('packages/lib', { 'node_modules/lib': { linkTo: '../packages/lib' } }),
  'data of a package': {
    probe: observing("require('lib').value"),
    files: {
      'node_modules/lib/index.js': "exports.value = require('fs').readFileSync(__dirname + '/data.txt', 'utf8');",
      'node_modules/lib/data.txt': 'first',
    },
    edits: [write('node_modules/lib/data.txt'), write('node_modules/lib.js', commonjs)],
  },
  'imports of package.json': {
    probe: importing('#value'),
    files: { 'package.json': manifest({ imports: { '#value': './value.js' } }), 'value.js': exporting('first') },
    edits: [redirect('package.json', (path) => manifest({ imports: { '#value': path } }), '.'), remove('package.json')],
  },
  'paths of tsconfig': {
    probe: importing('@value'),
    files: { 'tsconfig.json': { extends: './base.json' }, 'base.json': paths('./a.js'), 'a.ts': exporting('first') },
    edits: [redirect('base.json', paths, '.'), redirect('tsconfig.json', paths, '.'), remove('tsconfig.json')],
  },
  'options of tsconfig': {
    probe: "export * from './inner/box.js';",
    files: { 'inner/box.ts': FIELDS, 'tsconfig.json': { extends: './base.json' }, 'base.json': fields('first') },
    edits: [write('base.json', fields), write('inner/tsconfig.json', fields), remove('tsconfig.json')],
  },
};

const constEnum = (word) => `export declare const enum Level { Low = '${word}' }\n`;
const enumIn = (name, specifier) => ({
  probe: observing('Level.Low', `import { Level } from '${specifier}';`),
  files: { [name]: constEnum('first') },
  edits: [write(name, constEnum), write(name, constEnum), comment(name), addType(name)],
});

/** Here a type in one file decides the compiled code of another. */
export const TYPE_INPUTS = {
  'const enum': enumIn('level.ts', './level.js'),
  'const enum in a declaration file': enumIn('level.d.ts', './level.js'),
  'decorator metadata': {
    probe: `import type { Id } from './index.js';
      let seen;
      Reflect.metadata = (key, type) => () => void (seen = type);
      class Order { @((() => {}) as any) id: Id }
      export const observe = () => (seen === Number ? 'bad' : seen.name);`,
    files: {
      'tsconfig.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true, types: [] } },
      'index.ts': "export type * from './id.js';",
      'id.ts': 'export type Id = string;',
    },
    edits: [
      ...['number', 'boolean', 'string[]'].map((type) => write('id.ts', () => `export type Id = ${type};`)),
      comment('id.ts'),
    ],
  },
};

const outside = (expression, header) => ({
  probe: reading(expression, header),
  files: { 'value.mjs': "export * from './inner.mjs';", 'inner.mjs': exporting('first') },
  edits: [write('inner.mjs', exporting), write('inner.mjs', exporting), remove('inner.mjs')],
});
const URL_OF_VALUE = "JSON.stringify(new URL('value.mjs', import.meta.url))";

/** These are read where the module system of store-run does not reach. */
export const OUTSIDE_INPUTS = {
  subprocess: outside(
    "execFileSync('git', ['hash-object', here('inner.mjs')], { stdio: 'pipe' })",
    "import { execFileSync } from 'node:child_process';",
  ),
  thread: outside(
    `(await once(new Worker('import(' + ${URL_OF_VALUE} + ').then((m) => ' +
      'require("worker_threads").parentPort.postMessage(m.value))', { eval: true }), 'message'))[0]`,
    "import { once } from 'node:events';\nimport { Worker } from 'node:worker_threads';",
  ),
  'import from a data: URL': outside(`(await import('data:text/javascript,export * from ' + ${URL_OF_VALUE})).value`),
  'import in a vm script': outside(
    `(await vm.runInThisContext('import(' + ${URL_OF_VALUE} + ')', {
      importModuleDynamically: vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER })).value`,
    "import vm from 'node:vm';",
  ),
};
