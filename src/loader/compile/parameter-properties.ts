// A compiler sets up `constructor(public x)` before all that we can add to a class, while tsc runs the initializers of
// decorated methods first. So in a class that we lower, parameter properties become ordinary fields.
import type { CompileOptions } from '../config/file-settings.js';
import { decoratorsOf, hasDecoratedMethods, isField, isSet, unwrapped } from './class-syntax.js';
import type { SyntaxNode } from './swc.js';
import type { SyntaxEdits } from './syntax-edits.js';

interface Parts {
  constructor: SyntaxNode | undefined;
  properties: SyntaxNode[];
  superCall: SyntaxNode | undefined;
}

function partsOf(declaration: SyntaxNode): Parts {
  const constructor = (declaration.body as SyntaxNode[]).find(({ type, body }) => type === 'Constructor' && body);
  const properties = ((constructor?.params ?? []) as SyntaxNode[]).filter(({ type }) => type === 'TsParameterProperty');
  const superCall = (constructor?.body.stmts as SyntaxNode[] | undefined)?.find(
    ({ type, expression }) => type === 'ExpressionStatement' && unwrapped(expression).callee?.type === 'Super',
  );
  return { constructor, properties, superCall };
}

const nameOf = ({ param }: SyntaxNode): string => (param.left ?? param).value;

/** Babel makes plain assignments of them, which come after the fields are set. */
export function assignParameterProperties(text: SyntaxEdits, declaration: SyntaxNode): void {
  const { constructor, properties, superCall } = partsOf(declaration);
  if (properties.length === 0 || (declaration.superClass && !superCall)) return;
  if (properties.some((property) => decoratorsOf(property).length > 0)) return;
  for (const property of properties) text.edits.replace(text.start(property), text.start(property.param), '');
  const assignments = `;${properties.map((one) => `this.${nameOf(one)}=${nameOf(one)};`).join('')}`;
  if (superCall) text.wrap(superCall, '', assignments);
  else text.edits.insert(text.start(constructor!.body) + 1, assignments);
}

/** Returns the fields, which go first in the class. `state` is the variable that holds the ClassDecoration. */
export function lowerParameterProperties(
  text: SyntaxEdits,
  declaration: SyntaxNode,
  state: string,
  options: CompileOptions,
): string {
  const members: SyntaxNode[] = declaration.body;
  const { constructor, properties, superCall } = partsOf(declaration);
  if (!constructor || properties.length === 0) return '';
  const { params, body } = constructor;
  const fields = members.filter((member) => isField(member) && !member.isStatic);
  const hasMethods = hasDecoratedMethods(members, false);
  // Whether tsc moves the fields into the constructor. The parameter properties then come before them.
  const areMoved =
    options.lowersFields ||
    (!options.defineFields && (hasMethods || fields.some((field) => field.type === 'ClassProperty' && isSet(field))));
  if (areMoved && !hasMethods) return '';
  const last: SyntaxNode = params.at(-1);
  const rest: SyntaxNode | undefined = areMoved && last.pat?.type === 'RestElement' ? last.pat.argument : undefined;
  if ((declaration.superClass && !superCall) || (rest && rest.type !== 'Identifier')) return '';

  const names = properties.map(nameOf);
  for (const property of properties) text.edits.replace(text.start(property), text.start(property.param), '');
  const lastField = fields.at(-1);
  const areAssigned = !areMoved || (lastField && decoratorsOf(lastField).length > 0);
  const assignments = areAssigned ? `;${names.map((name) => `this.${name}=${name};`).join('')}` : '';
  const restVariable = rest ? `var ${rest.value}=[...arguments].slice(${params.length - 1});` : '';
  text.edits.replace(text.start(body), text.start(body) + 1, `{${restVariable}${superCall ? '' : assignments}`);
  if (superCall) text.wrap(superCall, '', assignments);
  if (!areMoved) return options.defineFields ? `${names.join(';')};` : '';

  // The key in an added parameter's pattern is the only code of a constructor that runs before the fields.
  const keeper = `...{[${state}.keepArguments(${names})]:${state}_}`;
  const end = text.find(/[,)]/, text.end(last), text.start(body));
  if (rest) text.replace(last, keeper);
  else text.edits.replace(end, end + 1, `,${keeper}${text.source[end] === ')' ? ')' : ''}`);
  return names.map((name) => `${name}=${state}.takeArgument();`).join('');
}
