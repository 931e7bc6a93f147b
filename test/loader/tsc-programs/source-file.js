// One file of a generated program: its statements, and the imports that they need.

/**
 * A symbol is `{ name, kind, file }`, where `file` is the name of the file that exports it. `isType` marks one that has
 * no value, and `isDefault` one that is the default export as well.
 */
export class SourceFile {
  #head = [];
  #body = [];
  #names = new Map();

  constructor(name, program) {
    this.name = name;
    this.program = program;
  }

  add(...statements) {
    this.#body.push(...statements);
  }

  /** Most imports stand at the top, and some between other statements. */
  addImport(statement) {
    (this.program.chance(5) ? this.#body : this.#head).push(statement);
  }

  specifierOf(file) {
    return this.program.compilerOptions.module === 'commonjs' ? `'./${file}'` : `'./${file}.js'`;
  }

  /** Gives the text by which this file can name the symbol, and imports it if need be. */
  refer(symbol, asType = false) {
    if (symbol.file === this.name || symbol.isGlobal) return symbol.name;
    const known = this.#names.get(symbol.name);
    if (known) return known;
    const { text, hasValue } = this.#import(symbol, asType);
    if (hasValue) this.#names.set(symbol.name, text);
    return text;
  }

  #import(symbol, asType) {
    const { pick, chance, fresh, isCommonJs, compilerOptions } = this.program;
    const { name } = symbol;
    const route = symbol.reexport && chance(2) ? symbol.reexport : symbol;
    const from = this.specifierOf(route.file);
    const local = fresh(`${name.replaceAll('.', '')}_`);
    const [first, ...rest] = route.name.split('.');
    const path = rest.map((part) => `.${part}`).join('');
    const needsTypeImport = compilerOptions.isolatedModules && !isCommonJs && symbol.isType;
    const hasNoValue = symbol.isType || symbol.isInlined;

    const valueForms = [
      [`import { ${first} as ${local} } from ${from};`, local + path],
      [`import * as ${local} from ${from};`, `${local}.${route.name}`],
    ];
    if (!path && first === name) valueForms.push(...Array(3).fill([`import { ${name} } from ${from};`, name]));
    if (route.isDefault) valueForms.push(...Array(3).fill([`import ${local} from ${from};`, local]));
    if (isCommonJs) valueForms.push([`import ${local} = require(${from});`, `${local}.${route.name}`]);
    if (!hasNoValue || !compilerOptions.isolatedModules) {
      valueForms.push([`import * as ${local}s from ${from}; import ${local} = ${local}s.${route.name};`, local]);
    }
    const typeForms = [
      [`import type { ${first} as ${local} } from ${from};`, local + path],
      [`import { type ${first} as ${local} } from ${from};`, local + path],
      [`import type * as ${local} from ${from};`, `${local}.${route.name}`],
      ['', `import(${from}).${route.name}`],
    ];
    const hasValue = !asType || !(needsTypeImport || chance(4));
    // This form leaves an import of the module behind.
    if (compilerOptions.verbatimModuleSyntax && symbol.hasNoModule) typeForms.splice(1, 1);
    const [statement, text] = pick(hasValue ? valueForms : typeForms);
    if (statement) this.addImport(statement);
    return { text, hasValue };
  }

  toString() {
    return `${[...this.#head, ...this.#body].join('\n')}\n`;
  }
}
