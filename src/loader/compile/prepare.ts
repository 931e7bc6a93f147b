// Rewrites what SWC would drop, refuse or get wrong: standard decorators, decorators on function declarations,
// `import x = require()` and `export =`.
import type { Decorator } from '@swc/core';
import { LineIndex } from '../../support/line-index.js';
import { errorAt, positionAt } from '../../support/source-error.js';
import type { CompileOptions } from '../config/file-settings.js';
import { TRANSPARENT, decoratorsOf } from './class-syntax.js';
import { REQUIRE_MARK, RUNTIME, type DecoratorSite, type Shift } from './compiled.js';
import { Edits } from './edits.js';
import { PARAMETER_PROPERTY } from './needs-types.js';
import { assignParameterProperties } from './parameter-properties.js';
import { lowerClass, needsLowering } from './standard-decorators.js';
import { parseSource, walkSyntax, type SyntaxNode } from './swc.js';
import { SyntaxEdits } from './syntax-edits.js';

export interface Prepared {
  text: string;
  shifts?: Shift[];
  bareDecorators?: DecoratorSite[];
}

const MAY_HAVE_DECORATOR = /^(?![ \t]*(?:\/\/|\/?\*(?!.*\*\/)))(?:.*?(?:[^\w'"`\n]|export|default))?@[ \t]*[^\s'"`]/m;
const MAY_HAVE_ACCESSOR = /\baccessor[ \t]*[^\s.,:;()=]/;
const MAY_HAVE_COMMONJS_SYNTAX = /\bimport\s+[\w$]+\s*=\s*require\b|\bexport\s*=/;

class Preparation {
  readonly edits: Edits;
  readonly bareDecorators: DecoratorSite[] = [];
  readonly #file: string;
  readonly #source: string;
  readonly #text: SyntaxEdits;
  /** For parentheses and type assertions, the nearest other node around them. */
  readonly #outer = new Map<SyntaxNode | undefined, SyntaxNode>();
  readonly #options: CompileOptions;
  readonly #isLegacy: boolean;
  #lines: LineIndex | undefined;
  /** TypeScript itself needs no help with legacy decorators, `import x = require()` and `export =`. */
  readonly #isForSwc: boolean;

  constructor(file: string, source: string, options: CompileOptions, isForSwc: boolean) {
    const { extension, legacyDecorators } = (this.#options = options);
    this.#isForSwc = isForSwc;
    this.#isLegacy = legacyDecorators;
    this.#file = file;
    this.#source = source;
    const parsed = parseSource(file, source, extension);
    this.edits = new Edits(source);
    this.#text = new SyntaxEdits(source, parsed, this.edits);
    walkSyntax(parsed.program, (node, parent) => this.#visit(node, this.#outer.get(parent) ?? parent));
    this.#text.finish();
  }

  #start(node: Pick<SyntaxNode, 'span'>): number {
    return this.#text.start(node);
  }

  #end(node: Pick<SyntaxNode, 'span'>): number {
    return this.#text.end(node);
  }

  #visit(node: SyntaxNode, parent: SyntaxNode | undefined): void {
    if (/^(?:Module|TsModuleBlock)$/.test(node.type)) this.#keepMerged(node);
    if (node.type === 'Module') this.#checkStatements(node.body, 0);
    else if (TRANSPARENT.test(node.type)) this.#outer.set(node, parent!);
    else if (node.type === 'TsModuleBlock') this.#checkStatements(node.body, this.#start(node));
    else if (node.stmts) this.#checkStatements(node.stmts, this.#start(node));
    else if (node.type === 'SwitchCase')
      this.#checkStatements(node.consequent, node.test ? this.#end(node.test) : this.#start(node));
    else if (/^Function(?:Declaration|Expression)$/.test(node.type) && node.decorators?.length)
      this.#decorate(node, parent!);
    else if (/^Class(?:Declaration|Expression)$/.test(node.type)) this.#visitClass(node, parent!);
    else if (node.type === 'TsImportEqualsDeclaration' && node.moduleRef.type === 'TsExternalModuleReference') {
      if (!node.isTypeOnly && this.#isForSwc) this.#rewriteImportEquals(node, parent!);
    } else if (node.type === 'TsExportAssignment' && this.#isForSwc) {
      this.edits.replace(this.#start(node), this.#start(node) + 'export'.length, 'module.exports');
    }
  }

  /**
   * SWC drops a decorator on a statement that is no function or class, so we look for one in the text between nodes.
   */
  #checkStatements(statements: SyntaxNode[], from: number): void {
    for (const statement of statements) {
      const inner: SyntaxNode = statement.declaration ?? statement.decl ?? statement;
      if (!inner.decorators?.length) {
        const at = this.#text.find(/@/, from, this.#start(inner));
        if (at >= 0) this.#refuse(at, inner.type === 'VariableDeclaration' ? 'a variable' : 'this statement');
      }
      from = this.#end(statement);
    }
  }

  /** In the guise of an import it is dropped, as by tsc, if only types use it. module-syntax.ts turns it back. */
  #rewriteImportEquals(node: SyntaxNode, parent: SyntaxNode): void {
    const [start, nameStart] = [this.#start(node), this.#start(node.id)];
    if (node.isExport || parent.type !== 'Module')
      return this.edits.replace(start, nameStart, node.isExport ? 'export const ' : 'const ');
    const { expression } = node.moduleRef;
    this.edits.replace(start, nameStart, 'import * as ');
    this.edits.replace(this.#end(node.id), this.#start(expression), ' from ');
    this.edits.replace(this.#end(expression), this.#end(node.moduleRef), ` with{${REQUIRE_MARK}:""}`);
  }

  /**
   * A lowered class is a variable, and TypeScript would declare a second one for a namespace of the same name.
   * It does not if it has seen a function of that name, and a bare signature leaves no code.
   */
  #keepMerged(block: SyntaxNode): void {
    if (this.#isLegacy) return;
    const classes = new Map<string, SyntaxNode>();
    for (const statement of block.body as SyntaxNode[]) {
      const inner: SyntaxNode = statement.declaration ?? statement.decl ?? statement;
      // What a namespace exports is a property, and no variable.
      if (block.type !== 'Module' && inner !== statement) continue;
      if (/^Class(?:Declaration|Expression)$/.test(inner.type)) classes.set(inner.identifier?.value, inner);
      const merged = inner.type === 'TsModuleDeclaration' && classes.get(inner.id.value);
      if (merged && needsLowering(merged)) this.#text.wrap(statement, `;function ${inner.id.value}();`, '');
    }
  }

  #refuse(offset: number, what: string): never {
    const name = /^@[\w$.]*/.exec(this.#source.slice(offset))![0];
    const message =
      `${name} cannot be used on ${what}. Put it on a function declaration, a method or a class, ` +
      `or call it: ${name.slice(1)}(…)(fn).`;
    throw errorAt(new SyntaxError(message), positionAt(this.#file, this.#source, offset));
  }

  /** `@a @b function f() {}` becomes `f = decorate(f, a, b); function f() {}`, which works as functions are hoisted. */
  #decorate(fn: SyntaxNode, parent: SyntaxNode): void {
    const decorators = fn.decorators as Decorator[];
    const [first, last] = [decorators[0]!, decorators.at(-1)!];
    const isDefault = parent.type === 'ExportDefaultDeclaration';
    if (fn.type === 'FunctionExpression' && !isDefault) this.#refuse(this.#start(first), 'a function expression');

    const name: string = fn.identifier?.value ?? '$$anonymous';
    if (!fn.identifier) {
      const keyword = /function\s*\*?/.exec(this.#source.slice(this.#start(fn)))!;
      this.edits.insert(this.#start(fn) + keyword.index + keyword[0].length, ` ${name}`);
    }
    let keywords = '';
    if (parent.type.startsWith('Export') && this.#start(parent) < this.#start(first)) {
      keywords = isDefault ? 'export default ' : 'export ';
      this.edits.replace(this.#start(parent), this.#start(first), '');
    }
    const opening = `;${name}=${RUNTIME}.decorate(${name},${JSON.stringify(fn.identifier?.value ?? 'default')},`;
    for (const decorator of decorators) {
      this.edits.replace(this.#start(decorator), this.#start(decorator) + 1, decorator === first ? opening : ',');
    }
    this.edits.insert(this.#end(last), `);${keywords}`);
  }

  /** SWC maps no name or string in a legacy decorator back to its source, but it does map a number. */
  #anchor(decorator: Decorator): void {
    if (decorator.expression.type !== 'CallExpression') return;
    this.edits.replace(this.#start(decorator), this.#start(decorator) + 1, '@(0,');
    this.edits.insert(this.#end(decorator), ')');
  }

  /** Beside legacy decorators SWC leaves `accessor` as it is. It becomes a getter, a setter and a private field. */
  #lowerAccessor(node: SyntaxNode): void {
    const [keyStart, keyEnd] = [this.#start(node.key), this.#end(node.key)];
    const key = this.#source.slice(keyStart, keyEnd);
    const field = `#accessor${keyStart}`;
    const place = node.isStatic ? 'static ' : '';
    const type = node.typeAnnotation
      ? this.#source.slice(this.#start(node.typeAnnotation), this.#end(node.typeAnnotation))
      : '';
    const typed = type.includes('\n') ? '' : type;
    const pair = `get ${key}()${typed}{return this.${field}}${place}set ${key}(value${typed}){this.${field}=value}`;
    this.edits.replace(this.#source.lastIndexOf('accessor', keyStart - 1), keyEnd, `${pair}${place}${field}`);
  }

  /** Standard decorators have no meaning in these places. */
  #refuseLegacyPlaces(declaration: SyntaxNode): void {
    for (const member of declaration.body as SyntaxNode[]) {
      const parameters: SyntaxNode[] = member.params ?? member.function?.params ?? [];
      const isTypeOnly = member.declare || member.isAbstract;
      const [decorator] = isTypeOnly ? decoratorsOf(member) : parameters.flatMap(decoratorsOf);
      if (!decorator) continue;
      const what = isTypeOnly ? `${member.declare ? 'a declared' : 'an abstract'} member` : 'a parameter';
      const message = `A decorator on ${what} needs "experimentalDecorators": true in tsconfig.json.`;
      throw errorAt(new SyntaxError(message), positionAt(this.#file, this.#source, this.#start(decorator)));
    }
  }

  #visitClass(declaration: SyntaxNode, parent: SyntaxNode): void {
    if (!this.#isLegacy) this.#refuseLegacyPlaces(declaration);
    if (!this.#isLegacy && needsLowering(declaration)) lowerClass(this.#text, declaration, parent, this.#options);
    else if (this.#options.commonJs?.like === 'babel') assignParameterProperties(this.#text, declaration);
    for (const node of [declaration, ...(declaration.body as SyntaxNode[])]) {
      const decorators = decoratorsOf(node) as Decorator[];
      if (this.#isLegacy && this.#isForSwc) for (const decorator of decorators) this.#anchor(decorator);
      if (this.#isLegacy && this.#isForSwc && node.type === 'AutoAccessor' && !node.isAbstract)
        this.#lowerAccessor(node);
      const bare = decorators.filter(({ expression }) => expression.type !== 'CallExpression');
      const decorator =
        bare.find((one) => /store/i.test(this.#source.slice(this.#start(one), this.#end(one)))) ?? bare[0];
      if (!decorator) continue;
      const { line, column } = (this.#lines ??= new LineIndex(this.#source)).positionOf(this.#start(decorator));
      const key = node.key?.type === 'PrivateName' ? `#${node.key.value}` : node.key?.value;
      const member = node === declaration ? undefined : String(key);
      this.bareDecorators.push({
        className: declaration.identifier?.value,
        member,
        line: line + 1,
        column: column + 1,
      });
    }
  }
}

export function prepare(file: string, source: string, options: CompileOptions, isForSwc = true): Prepared {
  const mayNeedIt =
    (source.includes('@') && MAY_HAVE_DECORATOR.test(source)) ||
    (options.commonJs?.like === 'babel' && PARAMETER_PROPERTY.test(source)) ||
    MAY_HAVE_ACCESSOR.test(source) ||
    MAY_HAVE_COMMONJS_SYNTAX.test(source);
  if (!mayNeedIt) return { text: source };
  const { edits, bareDecorators } = new Preparation(file, source, options, isForSwc);
  return { ...edits.apply(), bareDecorators };
}
