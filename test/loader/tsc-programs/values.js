// Generates enums, namespaces, constants and declaration files.

/** A constant expression that gives a number, often from another file. */
function numberFrom(file) {
  const { pick, symbols, below } = file.program;
  const sources = symbols.filter((symbol) => symbol.isNumeric);
  if (sources.length === 0 || below(4) === 0) return { text: pick(['3', '-2', '1 << 4', '~1', '0.5', '2 ** 3']) };
  const symbol = pick(sources);
  const member = symbol.kind === 'enum' ? pick(['.A', '.B', "['B']"]) : '';
  return { text: file.refer(symbol) + member + pick(['', '', ' + 10', ' | 8']), isNamed: true };
}

function stringFrom(file) {
  const { pick, symbols, compilerOptions } = file.program;
  const sources = symbols.filter((symbol) => symbol.isText);
  if (sources.length === 0 || compilerOptions.isolatedModules) return pick(["'a'", '`b`', "'c' + 'd'"]);
  const symbol = pick(sources);
  const text = file.refer(symbol) + (symbol.kind === 'enum' ? '.A' : '');
  return pick([text, `${text} + '!'`, `\`<\${${text}}>\``]);
}

export function declareEnum(file) {
  const { pick, fresh, chance, declare, compilerOptions } = file.program;
  const name = fresh('E');
  const form = pick(['counted', 'numbers', 'numbers', 'numbers', 'strings', 'strings', 'mixed', 'computed']);
  const isConst = form !== 'computed' && chance(3);
  let members = 'A, B';
  if (form === 'numbers') {
    const { text, isNamed } = numberFrom(file);
    const second = isNamed && compilerOptions.isolatedModules ? 'B = A + 1' : 'B';
    members = `A = ${text}, ${second}, 'c-d' = ${pick(['A | B', `${name}.B * 2`, '100'])}`;
  }
  if (form === 'strings') members = `A = ${stringFrom(file)}, B = ${pick(["'z'", 'A'])}`;
  if (form === 'mixed') members = "A = 1, B, C = 'c'";
  if (form === 'computed') members = `A = step('${name}.A', 4), B = 'abc'.length, C = A + B`;
  file.add(`export ${isConst ? 'const ' : ''}enum ${name} { ${members} }`);
  if (!isConst && chance(6)) file.add(`export enum ${name} { Z = 99 }`);
  if (!isConst && chance(6)) file.add(`export namespace ${name} { export const first: unknown = ${name}.A; }`);
  file.add(`see('${name}', () => ${isConst ? `[${name}.A, ${name}.B]` : name});`);
  declare(file, {
    name,
    kind: 'enum',
    isInlined: isConst,
    isNumeric: ['counted', 'numbers', 'mixed'].includes(form),
    isText: form === 'strings',
    hasLiteralMembers: form !== 'computed',
  });
}

export function declareConstant(file) {
  const { pick, fresh, declare } = file.program;
  const name = fresh('k');
  const value = pick(['7', "'seven'", '() => 1', 'class {}', '{ a: 1 }']);
  file.add(`export const ${name} = ${value};`);
  declare(file, { name, kind: 'constant', isNumeric: value === '7', isText: value === "'seven'" });
}

export function declareNamespace(file) {
  const { pick, fresh, chance, declare } = file.program;
  const name = fresh('N');
  if (chance(4)) {
    file.add(`export namespace ${name} { export interface I { a: 1 } export type T = string; }`);
    return declare(file, { name, member: pick(['I', 'T']), kind: 'type', isType: true });
  }
  const inner = pick(['', '', '.Inner']);
  if (!inner && chance(3)) file.add(pick([`export function ${name}() {}`, `export class ${name} {}`]));
  const parts = [
    'export let count = 1; export function bump() { return ++count; }',
    `const hidden = step('${name}', 2); export const { a, b: [c] } = { a: hidden, b: [3] };`,
    'export class K {} export enum E { A = 2, B } export interface I { a: 1 }',
  ];
  file.add(`export namespace ${name}${inner} { ${parts.join(' ')} }`);
  if (chance(2)) {
    const use = pick(['count += a', 'bump()', 'E.B', 'new K()', '{ count, c }']);
    file.add(`export namespace ${name}${inner} { export const merged = ${use}; }`);
  }
  file.add(`see('${name}', () => [${name}${inner}.bump(), { ...${name}${inner} }]);`);
  const { member, ...traits } = pick([
    { member: 'K', kind: 'class' },
    { member: 'E', kind: 'enum', isNumeric: true, hasLiteralMembers: true },
    { member: 'I', kind: 'type', isType: true },
  ]);
  declare(file, { name, member: `${inner}.${member}`.slice(1), ...traits });
}

/** A `.d.ts` file, alone or beside the JavaScript that it describes. */
export function addDeclarationFile(program) {
  const { fresh, chance, files, declare, isCommonJs, compilerOptions } = program;
  const file = { name: fresh('ambient') };
  const [alias, shape, inlined, real, base] = ['T', 'I', 'E', 'E', 'C'].map(fresh);
  const lines = [`export type ${alias} = ${program.pick(['string', 'number[]', '() => void'])};`];
  lines.push(`export interface ${shape} { a: 1 }`);
  for (const name of [alias, shape]) declare(file, { name, kind: 'type', isType: true });
  if (!compilerOptions.isolatedModules) {
    lines.push(`export declare const enum ${inlined} { A = 5, B }`);
    declare(file, { name: inlined, kind: 'enum', isInlined: true, isNumeric: true, hasLiteralMembers: true });
  }
  if (chance(2)) {
    lines.push(`export declare enum ${real} { A = 1, B = 2 }`, `export declare class ${base} {}`);
    const exporting = isCommonJs ? `module.exports = { ${real}, ${base} };` : `export { ${real}, ${base} };`;
    files[`${file.name}.js`] =
      `see('${file.name} runs');\nconst ${real} = { A: 1, B: 2 };\nclass ${base} {}\n${exporting}\n`;
    declare(file, { name: real, kind: 'enum', isNumeric: true, hasLiteralMembers: true });
    declare(file, { name: base, kind: 'class' });
  } else {
    // With no JavaScript behind it, there is nothing that a barrel could export again.
    for (const symbol of program.symbols) if (symbol.file === file.name) symbol.hasNoModule = true;
  }
  files[`${file.name}.d.ts`] = `${lines.join('\n')}\n`;
}

/** Declarations that need no import. All programs of a batch see them, so their names have the seed. */
export function addGlobalDeclarations({ seed, files, symbols, compilerOptions }) {
  files['globals.d.ts'] = `type Id${seed} = number;\ndeclare const enum Level${seed} { A = 20, B }\n`;
  symbols.push({ name: `Id${seed}`, kind: 'type', isType: true, isGlobal: true });
  if (compilerOptions.isolatedModules) return;
  symbols.push({ name: `Level${seed}`, kind: 'enum', isInlined: true, isNumeric: true, isGlobal: true });
}
