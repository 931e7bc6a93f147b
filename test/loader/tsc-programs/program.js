// Generates a TypeScript program of a few files from a seed. It starts at main.ts, and logs through the globals of driver.js.
import { createRandom } from '../../support/random.js';
import { declareClass } from './classes.js';
import { importForeign } from './interop.js';
import { SourceFile } from './source-file.js';
import { declareType } from './types.js';
import { addDeclarationFile, addGlobalDeclarations, declareConstant, declareEnum, declareNamespace } from './values.js';

function createProgram(seed, { type, compilerOptions }) {
  const random = createRandom(seed);
  let count = 0;
  const program = {
    ...random,
    seed,
    compilerOptions,
    isCommonJs: type === 'commonjs',
    files: {},
    /** What is declared so far, and what main.ts is going to declare. A use of the latter may close a cycle. */
    symbols: [],
    laterSymbols: [],
    chance: (oneIn) => random.below(oneIn) === 0,
    fresh: (prefix) => `${prefix}${++count}`,
    declare(file, { name, member, ...traits }) {
      program.symbols.push({ name: member ? `${name}.${member}` : name, file: file.name, ...traits });
    },
  };
  return program;
}

function useValue(file) {
  const { pick, symbols } = file.program;
  const values = symbols.filter(({ isType }) => !isType);
  if (values.length === 0) return;
  const symbol = pick(values);
  file.add(`see('${file.name} reads ${symbol.name}', () => ${file.refer(symbol)}${symbol.isInlined ? '.B' : ''});`);
}

function useModule(file) {
  const { pick, symbols, fresh } = file.program;
  const others = symbols.filter((symbol) => symbol.file !== file.name && !symbol.isGlobal && !symbol.hasNoModule);
  if (others.length === 0) return;
  const symbol = pick(others);
  const from = file.specifierOf(symbol.reexport?.file ?? symbol.file);
  const local = fresh('all');
  const form = pick(['effect', 'unused', 'empty', 'whole', 'dynamic']);
  if (form === 'effect') file.addImport(`import ${from};`);
  if (form === 'unused') file.addImport(`import * as ${local} from ${from};`);
  if (form === 'empty') file.addImport(`import {} from ${from};`);
  if (form === 'dynamic') file.add(`afterwards('${local}', () => import(${from}).then(namesOf));`);
  if (form === 'whole') {
    file.addImport(`import * as ${local} from ${from};`);
    file.add(`see('${local}', () => namesOf(${local}));`);
  }
}

function addBarrel(program) {
  const { pick, fresh, symbols, compilerOptions } = program;
  const file = new SourceFile(fresh('barrel'), program);
  file.add(`see('${file.name} runs');`, 'export {};');
  for (const symbol of symbols.filter(({ isGlobal, reexport }) => !isGlobal && !reexport && program.chance(2))) {
    const from = file.specifierOf(symbol.file);
    const [first] = symbol.name.split('.');
    const alias = fresh('R');
    const renamed = symbol.name.replace(first, alias);
    const keyword = symbol.isType && (compilerOptions.isolatedModules || program.chance(3)) ? 'type ' : '';
    const forms = [
      [`export ${keyword}{ ${first} as ${alias} } from ${from};`, renamed],
      [
        `import ${compilerOptions.verbatimModuleSyntax ? keyword : ''}{ ${first} as ${alias} } from ${from}; export ${keyword}{ ${alias} };`,
        renamed,
      ],
    ];
    if (!symbol.hasNoModule) {
      forms.push([`export * from ${from};`, symbol.name]);
      forms.push([`export * as ${alias} from ${from};`, `${alias}.${symbol.name}`]);
    }
    if (symbol.isDefault) forms.push([`export { default as ${alias} } from ${from};`, alias]);
    if (symbol.isType) forms.push([`export type * as ${alias} from ${from};`, `${alias}.${symbol.name}`]);
    if (!symbol.hasNoModule && !symbol.isType && !symbol.isInlined) {
      forms.push([`import * as ${alias}s from ${from}; export import ${alias} = ${alias}s.${first};`, renamed]);
      const required = `export import ${alias} = require(${from});`;
      if (program.isCommonJs) forms.push([required, `${alias}.${symbol.name}`]);
    }
    const [statement, name] = pick(forms);
    file.add(statement);
    symbol.reexport = { file: file.name, name };
  }
  program.files[`${file.name}.ts`] = String(file);
}

const STEPS = [declareType, declareType, declareEnum, declareEnum, declareConstant, declareNamespace, declareClass];

function addFile(program, name, finish) {
  const { below, pick, chance } = program;
  const file = new SourceFile(name, program);
  file.add(`see('${name} runs');`);
  for (let count = 1 + below(3); count > 0; count--) pick(STEPS)(file);
  if (chance(2)) useValue(file);
  if (chance(3)) useModule(file);
  if (chance(3)) importForeign(file);
  finish?.(file);
  file.add('export {};');
  program.files[`${name}.ts`] = String(file);
}

/** Gives the text of each file by its name. */
export function generateProgram(seed, options) {
  const program = createProgram(seed, options);
  const { below, chance, fresh } = program;
  if (chance(3)) {
    program.laterSymbols.push(
      { name: 'Main', kind: 'class', file: 'main' },
      { name: 'Shape', kind: 'type', isType: true, file: 'main' },
    );
  }
  if (chance(4)) addDeclarationFile(program);
  if (chance(8)) addGlobalDeclarations(program);
  for (let count = 1 + below(2); count > 0; count--) {
    addFile(program, fresh('file'));
    if (chance(3)) addBarrel(program);
  }
  addFile(program, 'main', (file) => {
    file.add('export interface Shape { a: 1 }');
    useValue(file);
    declareClass(file, 'Main');
  });
  return program.files;
}
