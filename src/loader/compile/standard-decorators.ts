// Lowers standard decorators and `accessor` to calls of runtime/class-decoration.ts. No code of the user's moves:
//
//   @a class A {       let A = define(($, A) => ($.addToClass([a]), { A: class { static { A = $.decorate(this) }
//     @b x = 1;          static [$.add('x', [b])]() {}  x = $.initialize(this, 1);
//   }                  } }, $.final));
//
// A member's decorators become the computed name of an empty method. There they have the scope and the order that the
// proposal gives them.
import type { CompileOptions } from '../config/file-settings.js';
import { followReplacement, selfReferences } from './class-replacement.js';
import {
  assignedName,
  decoratorsOf,
  hasDecoratedMethods,
  isField,
  isSet,
  nameOfKey,
  suspensionsIn,
  unwrapped,
} from './class-syntax.js';
import { CLASS_HELPER, CLASS_KEY_HELPER, CLASS_STATE, RUNTIME } from './compiled.js';
import { lowerParameterProperties } from './parameter-properties.js';
import type { SyntaxNode } from './swc.js';
import { quote, type SyntaxEdits } from './syntax-edits.js';

function kindOf(member: SyntaxNode): string {
  return member.type === 'AutoAccessor' ? 'accessor' : (member.kind ?? 'field');
}

export function needsLowering(declaration: SyntaxNode): boolean {
  const isLowered = (node: SyntaxNode): boolean => node.type === 'AutoAccessor' || decoratorsOf(node).length > 0;
  return !declaration.declare && [declaration, ...declaration.body].some(isLowered);
}

class ClassLowering {
  readonly #text: SyntaxEdits;
  readonly #class: SyntaxNode;
  readonly #members: SyntaxNode[];
  readonly #name: string | undefined;
  /** The variable that holds the ClassDecoration. */
  readonly #state: string;
  readonly #mayBeReplaced: boolean;
  readonly #suspensions: { awaits: boolean; yields: boolean };
  readonly #options: CompileOptions;

  constructor(text: SyntaxEdits, declaration: SyntaxNode, options: CompileOptions) {
    this.#options = options;
    this.#text = text;
    this.#class = declaration;
    this.#members = declaration.body;
    this.#name = declaration.identifier?.value;
    this.#state = `${CLASS_STATE}${text.start(declaration)}$`;
    this.#mayBeReplaced = decoratorsOf(declaration).length > 0;
    this.#suspensions = suspensionsIn(declaration);
  }

  lower(parent: SyntaxNode): void {
    this.#lowerHead(parent);
    const firstDeferred = this.#firstDeferred();
    this.#members.forEach((member, index) => {
      if (member.isAbstract) this.#text.replace(member, ';');
      else if (member.type === 'AutoAccessor' || decoratorsOf(member).length > 0)
        this.#lowerMember(member, index, index >= firstDeferred);
      else if (member.isStatic && isField(member) && this.#afterStaticField())
        this.#text.wrap(member, '', `;static{${this.#afterStaticField()}}`);
    });
    for (const isStatic of [true, false]) this.#setFieldsAfterInitializers(isStatic);
    if (this.#mayBeReplaced) followReplacement(this.#text, this.#class, this.#state);
  }

  /** tsc runs initializers in the value of the next field. So that field is set, even if it has no value of its own. */
  #setFieldsAfterInitializers(isStatic: boolean): void {
    const parameters: SyntaxNode[] = this.#members.flatMap((one) => (one.type === 'Constructor' ? one.params : []));
    const areTaken = !isStatic && parameters.some(({ type }) => type === 'TsParameterProperty');
    let arePending = !areTaken && hasDecoratedMethods(this.#members, isStatic);
    for (const member of this.#members) {
      if (isStatic && member.type === 'StaticBlock') arePending = false;
      if (!isField(member) || member.isStatic !== isStatic) continue;
      if (arePending && !isSet(member) && member.type === 'ClassProperty') this.#endField(member, '=void 0;');
      arePending = decoratorsOf(member).length > 0;
    }
  }

  #afterStaticField(): string {
    return this.#mayBeReplaced && this.#options.lowersFields ? `${this.#state}.moveFieldsToFinal();` : '';
  }

  /** tsc evaluates the decorators after the last computed name only once the class exists, so they can use the class. */
  #firstDeferred(): number {
    const { awaits, yields } = this.#suspensions;
    if (this.#mayBeReplaced || awaits || yields || selfReferences(this.#class).length === 0) return Infinity;
    return this.#members.findLastIndex(({ key }) => key?.type === 'Computed') + 1;
  }

  /** Turns the decorators into the elements of a list. */
  #list(decorators: SyntaxNode[], before: string, after: string): void {
    const [text, state] = [this.#text, this.#state];
    for (const decorator of decorators) {
      const start = text.start(decorator);
      text.edits.replace(start, start + 1, decorator === decorators[0] ? `${before}[` : ',');
      const expression = unwrapped(decorator.expression);
      if (expression.type !== 'MemberExpression') continue;
      text.wrap(expression, `${state}.bound(`, ')');
      text.wrap(expression.object, `${state}.receiver(`, ')');
    }
    text.wrap(decorators.at(-1)!, '', `]${after}`);
  }

  /** The text before and after the expression that defines the class. */
  #scope(): [string, string] {
    const { awaits, yields } = this.#suspensions;
    const parameters = this.#mayBeReplaced && this.#name ? `${this.#state},${this.#name}` : this.#state;
    const define = `${RUNTIME}.helper("${CLASS_HELPER}")(`;
    // In a list, a class with a static `then` is not taken for a promise.
    const result = `,[${this.#state}.final])`;
    if (yields)
      return [`(yield*${define}${awaits ? 'async ' : ''}function*(${parameters}){return(`, `${result}},this))[0]`];
    if (awaits) return [`(await ${define}async(${parameters})=>(`, `${result}))[0]`];
    return [`(${define}(${parameters})=>(`, `${result})[0])`];
  }

  #lowerHead(parent: SyntaxNode): void {
    const [text, state, declaration] = [this.#text, this.#state, this.#class];
    const decorators = decoratorsOf(declaration);
    const isDefault = parent.type === 'ExportDefaultDeclaration';
    const isExported = isDefault || parent.type === 'ExportDeclaration';
    const isStatement = isDefault || declaration.type === 'ClassDeclaration';
    const name = this.#name ?? assignedName(parent);
    const end = text.end(declaration);

    let [opening, closing] = this.#scope();
    if (isStatement) {
      const exporting = isExported && !isDefault ? 'export ' : '';
      opening = `${this.#name ? `${exporting}let ${name}=` : 'export default '}${opening}`;
      closing += isDefault && this.#name ? `;export{${name} as default};` : ';';
    }

    // The keywords `export`, `default` and `abstract` go. The first two may stand on either side of the decorators.
    const outerStart = text.start(isExported ? parent : declaration);
    const afterDecorators = decorators.length > 0 ? text.end(decorators.at(-1)!) : outerStart;
    const keyword = text.find(/\bclass\b/, afterDecorators, this.#members[0] ? text.start(this.#members[0]) : end);
    const start = Math.min(outerStart, text.start(decorators[0] ?? declaration));
    const firstKept = decorators.length > 0 ? text.start(decorators[0]!) : keyword;
    if (start < firstKept) text.edits.replace(start, firstKept, '');
    // A property gives the class its name, but no binding that would hide the final class.
    const holder = `{${name === '__proto__' ? `[${quote(name)}]` : quote(name)}:class`;
    if (this.#mayBeReplaced) {
      this.#list(decorators, `${opening}${state}.addToClass(`, '),');
      text.edits.replace(afterDecorators, keyword, '');
      if (declaration.identifier) text.replace(declaration.identifier, '');
    }
    text.edits.replace(keyword, keyword + 'class'.length, this.#mayBeReplaced ? holder : opening + holder);

    const isKeyed = !this.#name && parent.type === 'KeyValueProperty' && parent.key.type === 'Computed';
    if (isKeyed) text.wrap(parent.key.expression, `${RUNTIME}.helper("${CLASS_KEY_HELPER}")((`, '))');
    const [first, last] = this.#addedMembers(isKeyed ? null : name);
    const heritage = [declaration.typeParams, declaration.superClass, declaration.superTypeParams];
    const headEnd = Math.max(
      keyword,
      ...[...heritage, ...declaration.implements].map((one) => (one ? text.end(one) : 0)),
    );
    const brace = text.find(/\{/, headEnd, this.#members[0] ? text.start(this.#members[0]) : end);
    text.edits.replace(brace, brace + 1, `{${first}`);
    text.edits.replace(end - 1, end, `${last}}}${closing}`);
  }

  /** The members that go before and after those of the user. */
  #addedMembers(name: string | null): [string, string] {
    const [state, members] = [this.#state, this.#members];
    const binding = this.#mayBeReplaced && this.#name ? `${name}=` : '';
    const forStatics = hasDecoratedMethods(members, true) ? `${state}.runExtra("static",${state}.final);` : '';
    const forClass = this.#mayBeReplaced ? `${state}.runExtra("class",${state}.final);` : '';
    const forInstance = hasDecoratedMethods(members, false) ? `#${state}=${state}.runExtra("instance",this);` : '';
    // If the only static code is fields without a value, tsc runs the class's initializers before those of its methods.
    const statics = members.filter((one) => one.type === 'StaticBlock' || (one.isStatic && isField(one)));
    const isClassFirst = statics.length > 0 && statics.every((one) => isField(one) && !isSet(one));
    const start = `${binding}${state}.decorate(this,${quote(name)});${isClassFirst ? forClass : ''}${forStatics}`;
    const properties = lowerParameterProperties(this.#text, this.#class, state, this.#options);
    return [`static{${start}}${forInstance}${properties}`, forClass && !isClassFirst ? `;static{${forClass}}` : ''];
  }

  #lowerMember(member: SyntaxNode, index: number, isDeferred: boolean): void {
    const [text, state] = [this.#text, this.#state];
    const decorators = decoratorsOf(member);
    const [kind, name] = [kindOf(member), nameOfKey(member.key)];
    const isPrivate = member.key.type === 'PrivateName';
    const usesSlot = isPrivate && kind !== 'field' && decorators.length > 0;

    if (decorators.length > 0) {
      const access = isPrivate ? `{has:o=>${name} in o,get:o=>o.${name},set:(o,v)=>{o.${name}=v}}` : 'void 0';
      const staticAccess = access.replace(/(?<=in |=>\{?)o\b/g, () => `${state}.toDeclared(o)`);
      const facts = [index, quote(kind), member.isStatic, quote(name), member.isStatic ? staticAccess : access];
      const forwarders = usesSlot ? this.#forwarders(member, index) : '';
      this.#list(decorators, `;${forwarders}static[${state}.add(${facts},${isDeferred ? '()=>' : ''}`, ')](){}');
    }
    if (name === null) text.wrap(member.key.expression, `${state}.key(${index},(`, '))');
    if (usesSlot) text.replace(member.key, `[${state}.slot(${index})]`);
    if (kind === 'accessor') {
      const ownKey = isPrivate ? name! : quote(name);
      const key = usesSlot ? `[${state}.slot(${index})]` : name === null ? `[${state}.keys[${index}]]` : ownKey;
      // An anonymous function takes the name of the field, so it is named as by tsc where that is not ambiguous.
      const isPlain =
        member.key.type === 'Identifier' &&
        this.#members.filter(({ key: other }) => other?.value === name).length === 1;
      this.#lowerAccessor(member, isPlain ? `#${name}_accessor_storage` : `#${state}${index}`, key);
    }
    if (!member.function && decorators.length > 0) this.#lowerValue(member, index);
  }

  /** The private name leads to whatever the decorators have made of the member. */
  #forwarders(member: SyntaxNode, index: number): string {
    const [kind, name, place] = [kindOf(member), nameOfKey(member.key), member.isStatic ? 'static ' : ''];
    const descriptor = `${this.#state}.members[${index}].descriptor`;
    const self = member.isStatic ? `${this.#state}.final` : 'this';
    const read = kind === 'method' ? 'value' : `get.call(${self})`;
    const getter = `${place}get ${name}(){return ${descriptor}.${read}}`;
    const setter = `${place}set ${name}(v){${descriptor}.set.call(${self},v)}`;
    return (kind === 'setter' ? '' : getter) + (kind === 'setter' || kind === 'accessor' ? setter : '');
  }

  /** `accessor x = 1` becomes a getter, a setter and a private field, which takes over the type and the value. */
  #lowerAccessor(member: SyntaxNode, field: string, key: string): void {
    const text = this.#text;
    const place = member.isStatic ? 'static ' : '';
    const storage = `${member.isStatic ? `${this.#state}.declared` : 'this'}.${field}`;
    const last = decoratorsOf(member).at(-1);
    text.edits.replace(last ? text.end(last) : text.start(member), text.start(member.key), `;${place}get `);
    text.wrap(member.key, '', `(){return ${storage}}${place}set ${key}(value){${storage}=value}${place}${field}`);
  }

  #lowerValue(member: SyntaxNode, index: number): void {
    const [text, state] = [this.#text, this.#state];
    const self = member.isStatic ? `${state}.final` : 'this';
    const call = `${state}.initialize(${index},${self}`;
    const extra = `${state}.runExtra(${index},${self})`;
    const after = member.isStatic ? `;static{${this.#afterStaticField()}${extra}}` : `;#${state}${index}$=${extra};`;
    if (member.value) text.wrap(member.value, `${call},`, ')');
    this.#endField(member, member.value ? after : `=${call})${after}`);
  }

  #endField(member: SyntaxNode, rest: string): void {
    const text = this.#text;
    // A field with a value cannot have the mark of definite assignment.
    const keyEnd = text.end(member.key);
    const mark = member.definite ? text.find(/!/, keyEnd, text.end(member)) : -1;
    if (mark >= 0) text.edits.replace(mark, mark + 1, '');
    const end = text.end(member);
    if (text.source[end - 1] === ';') text.edits.replace(end - 1, end, rest);
    else text.wrap(member, '', rest);
  }
}

/** `parent` is the nearest node around the class that is more than parentheses or a type assertion. */
export function lowerClass(
  text: SyntaxEdits,
  declaration: SyntaxNode,
  parent: SyntaxNode,
  options: CompileOptions,
): void {
  new ClassLowering(text, declaration, options).lower(parent);
}
