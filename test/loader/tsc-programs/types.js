// Generates types of every form, and the declarations that give them names.

const PLAIN_TYPES = [
  ...'string number boolean bigint symbol object any unknown void undefined null never'.split(' '),
  ...'Date RegExp Function Object String Error Uint8Array PropertyKey'.split(' '),
  ...["'a'", '1', '-1', 'true', '1n', '`a${string}`', "'a' | 'b'", '1 | 2', 'true | false', "'a' | 1"],
  ...['{ a: 1 }', '{}', '{ (): void }', '(() => void)', '(new () => object)', "Uppercase<'a'>", 'keyof Date'],
  ...["Date['getTime']", "string[]['length']", 'ReturnType<() => string>', '(string & { brand: 1 })'],
];

const WRAPPERS = [
  (a) => `(${a})[]`,
  (a) => `readonly (${a})[]`,
  (a) => `Array<${a}>`,
  (a) => `ReadonlyArray<${a}>`,
  (a) => `Promise<${a}>`,
  (a) => `Map<string, ${a}>`,
  (a) => `Record<string, ${a}>`,
  (a) => `Partial<${a}>`,
  (a) => `NonNullable<${a}>`,
  (a) => `(${a})`,
  (a) => `${a} | null`,
  (a) => `${a} | undefined`,
  (a) => `null | ${a} | undefined`,
  (a, b) => `${a} | ${b()}`,
  (a, b) => `(${a}) & (${b()})`,
  (a, b) => `[${a}, ${b()}]`,
  (a) => `readonly [${a}]`,
  (a, b) => `(1 extends number ? ${a} : ${b()})`,
];

function namedType(file, symbol, inner) {
  if (symbol.kind === 'constant') return `typeof ${file.refer(symbol, true)}`;
  const name = file.refer(symbol, true);
  if (symbol.isGeneric) return `${name}<${inner()}>`;
  if (symbol.kind === 'enum' && symbol.hasLiteralMembers && file.program.chance(4)) return `${name}.A`;
  return name;
}

/** `extra` has the type parameters in scope. */
export function generateType(file, extra = [], depth = 0) {
  const { below, pick, symbols, chance, laterSymbols } = file.program;
  const inner = () => generateType(file, extra, depth + 1);
  const roll = below(10);
  if (roll < 3 && depth < 2) return pick(WRAPPERS)(inner(), inner);
  if (extra.length > 0 && chance(6)) return pick(extra);
  if (laterSymbols.length > 0 && chance(4)) return namedType(file, pick(laterSymbols), inner);
  return roll < 8 && symbols.length > 0 ? namedType(file, pick(symbols), inner) : pick(PLAIN_TYPES);
}

export function declareType(file) {
  const { below, pick, fresh, declare } = file.program;
  const form = below(6);
  const name = fresh(form < 2 ? 'I' : 'T');
  if (form < 2) {
    const body = pick(['{ a: 1 }', '{ a: 1 }', '{ (): void }', 'extends Array<string> {}', '{ new (): object }']);
    file.add(`export interface ${name} ${body}`);
  } else if (form === 2) {
    file.add(`export type ${name}<X> = ${pick(['X', 'X[]', 'X | null', '{ a: X }'])};`);
  } else {
    file.add(`export type ${name} = ${generateType(file)};`);
  }
  declare(file, { name, kind: 'type', isType: true, isGeneric: form === 2 });
}
