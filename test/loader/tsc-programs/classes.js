// Generates a class with decorators, of the flavour that the options ask for, on every kind of member.
import { generateType } from './types.js';

class ClassWriter {
  /** Expressions that use the members, given the instance `it`. */
  uses = [];

  constructor(file, name, typeParameters) {
    this.file = file;
    this.name = name;
    this.typeParameters = typeParameters;
    this.program = file.program;
    this.isLegacy = file.program.compilerOptions.experimentalDecorators;
  }

  decorators(label, mayReplace = true) {
    const { pick, chance } = this.program;
    const one = (_, index) => {
      const call = `${mayReplace && chance(4) ? 'swap' : 'note'}('${label}/${index}')`;
      return `${pick([`@${call}`, `@${call}`, `@${call}`, `@(${call})`, `@kit.${call}`, '@bare'])} `;
    };
    return Array.from({ length: pick([0, 1, 1, 1, 2]) }, one).join('');
  }

  type(isStatic) {
    return generateType(this.file, isStatic ? [] : this.typeParameters);
  }

  parameters(label, isStatic, isConstructor = false) {
    const { below, pick, chance, fresh } = this.program;
    const count = below(3);
    const one = (_, index) => {
      const name = fresh('p');
      const decorators = this.isLegacy && chance(2) ? this.decorators(`${label}(${index})`, false) : '';
      const modifier = isConstructor ? pick(['', 'public ', 'private readonly ']) : '';
      const type = this.type(isStatic);
      const forms = [`${modifier}${name}: ${type}`];
      if (index === count - 1) {
        forms.push(`${modifier}${name}?: ${type}`, `${modifier}${name} = 1`, `...${name}: (${type})[]`);
      }
      return decorators + (chance(2) ? forms[0] : pick(forms));
    };
    return Array.from({ length: count }, one).join(', ');
  }

  member() {
    const { pick, chance, fresh } = this.program;
    const id = fresh('m');
    const label = `${this.name}.${id}`;
    const isStatic = chance(3);
    const kind = pick(['field', 'field', 'field', 'method', 'method', 'getter', 'setter', 'pair', 'accessor', 'block']);
    if (kind === 'block') {
      // Below ES2022, tsc turns `this` in the static block of a class with legacy decorators into undefined.
      const self = this.isLegacy && this.program.compilerOptions.target !== 'es2022' ? this.name : 'this';
      return `static { see('${label}', () => [${self}, ${this.name}, ${self} === ${this.name}]); }`;
    }

    // tsc refuses some keys and initial values in some places.
    const isLegacyStatic = this.isLegacy && isStatic;
    const isProperty = kind === 'field' || kind === 'accessor';
    const keys = [id, id, id, id, id, `'${id}-'`, `['${id}']`];
    if (!isLegacyStatic) keys.push(`#${id}`);
    if (!isProperty) keys.push(`[step('${label} key', '${id}')]`);
    const key = pick(keys);
    const self = isLegacyStatic && isProperty ? this.name : 'this';
    const isPrivate = key.startsWith('#');
    const isComputed = key.startsWith('[step');
    const decorators = isPrivate && this.isLegacy ? '' : this.decorators(label);
    const place = isStatic ? 'static ' : '';
    const access = `${isStatic ? `(${this.name} as any)` : 'it'}['${id}${key.startsWith("'") ? '-' : ''}']`;
    const use = (text) => isPrivate || this.uses.push(text);
    const type = () => this.type(isStatic);
    const value = `step('${label} value', ${pick(['1', '1', self, this.name])} as never)`;
    const getter = (annotation) => `${place}get ${key}()${annotation} { return ${value}; }`;
    const setter = () => `${place}set ${key}(value: ${type()}) { see('${label} set', () => value); }`;

    if (kind === 'method') {
      use(`[${access}, ${access}()]`);
      const parameters = isPrivate ? '' : this.parameters(label, isStatic);
      const [prefix, result] = pick([
        () => ['', ''],
        () => ['', `: ${type()}`],
        () => ['', `: ${type()}`],
        () => ['async ', ''],
        () => ['async ', `: Promise<${type()}>`],
        () => ['*', ''],
        () => ['', isStatic ? ': void' : `: ${pick(['this', 'this is Date', 'asserts this'])}`],
      ])();
      const overload = !prefix && !isComputed && chance(8) ? `${place}${key}(...all: any[]): any; ` : '';
      return `${overload}${decorators}${place}${prefix}${key}(${parameters})${result} { return ${value}; }`;
    }
    use(kind === 'setter' ? `${access} = 2` : access);
    if (kind === 'getter') return decorators + getter(chance(4) ? '' : `: ${type()}`);
    if (kind === 'setter' || (kind === 'pair' && isComputed)) return decorators + setter();
    if (kind === 'pair') return `${decorators}${getter(': any')} ${setter()}`;
    // Otherwise a function would get its name from the code that tsc lowers the member to.
    const keepsName =
      this.program.compilerOptions.target === 'es2022' &&
      (kind === 'field' || key === id) &&
      (this.isLegacy || decorators);
    const head = `${decorators}${place}${kind === 'accessor' ? 'accessor ' : ''}${key}`;
    if (kind === 'field' && this.isLegacy && !isPrivate && chance(8)) {
      return `${decorators}declare ${place}${key}: ${type()};`;
    }
    return pick([
      () => `${head}: ${type()};`,
      () => `${head}${kind === 'field' ? '?' : ''}: ${type()};`,
      () => `${head}: ${type()} = ${value};`,
      () => `${head} = ${pick(['1', keepsName ? '() => {}' : '2'])};`,
    ])();
  }
}

export function declareClass(file, name = file.program.fresh('C')) {
  const { below, pick, chance, symbols, laterSymbols, declare } = file.program;
  const isGeneric = chance(6);
  const writer = new ClassWriter(file, name, isGeneric ? ['X'] : []);
  const bases = symbols.filter(({ kind }) => kind === 'class');
  const base = bases.length > 0 && chance(3) ? file.refer(pick(bases)) : undefined;
  const members = Array.from({ length: 1 + below(4) }, () => writer.member());
  const hasConstructor = chance(2);
  if (hasConstructor) {
    const body = `${base ? 'super(); ' : ''}see('new ${name}', () => this);`;
    members.splice(below(members.length), 0, `constructor(${writer.parameters(name, false, true)}) { ${body} }`);
  }
  const decorators = writer.decorators(name);
  const parameter = isGeneric ? `<X${pick(['', ' extends string', ' extends Date'])} = any>` : '';
  const heritage = base ? ` extends ${hasConstructor ? `(${base} as any as new () => object)` : base}` : '';
  const text = `class ${name}${parameter}${heritage} {\n  ${members.join('\n  ')}\n}`;
  const isPromised = laterSymbols.some((symbol) => symbol.name === name);
  const isDefault = !file.hasDefault && chance(4);
  file.hasDefault ||= isDefault;

  const forms = isDefault
    ? [
        `${decorators}export default ${text}\nexport { ${name} };`,
        `${decorators}export ${text}\nexport default ${name};`,
      ]
    : [
        `${decorators}export ${text}`,
        `export ${decorators}${text}`,
        `${decorators}export abstract ${text}`,
        `${decorators}${text}\nexport { ${name} };`,
      ];
  // With standard decorators, tsc gives such a class the name of a variable of its own.
  if (
    writer.isLegacy &&
    isDefault &&
    !isPromised &&
    chance(4) &&
    !text
      .replace(/'[^']*'/g, '')
      .replace(name, '')
      .includes(name)
  ) {
    return file.add(`${decorators}export default ${text.replace(` ${name}`, '')}`);
  }
  const isLocal = !isDefault && !isPromised && chance(6);
  const uses = [`const it = new (${name} as any)(1, 2);`, `return [it, ${writer.uses.join(', ')}];`].join(' ');
  const probes = `seeClass(${name});\nsee('${name} in use', () => { ${uses} });`;
  if (isLocal) {
    const isExpression = !writer.isLegacy && chance(2);
    const local = isExpression ? `const ${name}: any = ${decorators}${text};` : decorators + text;
    return file.add(pick([`{\n${local}\n${probes}\n}`, `(() => {\n${local}\n${probes}\n})();`]));
  }
  file.add(pick(forms), probes);
  declare(file, { name, kind: 'class', isDefault });
}
