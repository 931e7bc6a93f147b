// A compiler sets up `constructor(public x)` before all that we can add to a class, while tsc runs the initializers of
// decorated methods first. So in a class that we lower, parameter properties become ordinary fields.
import type { CompileOptions } from '../config/file-settings.js';
import { decoratorsOf, hasDecoratedMethods, isField, isSet, unwrapped } from './class-syntax.js';
import type { SyntaxNode } from './swc.js';
import type { SyntaxEdits } from './syntax-edits.js';

/** Returns the fields, which go first in the class. `state` is the variable that holds the ClassDecoration. */
export function lowerParameterProperties(
  text: SyntaxEdits,
  declaration: SyntaxNode,
  state: string,
  options: CompileOptions,
): string {
  const members: SyntaxNode[] = declaration.body;
  const constructor = members.find(({ type, body }) => type === 'Constructor' && body);
  const properties = ((constructor?.params ?? []) as SyntaxNode[]).filter(({ type }) => type === 'TsParameterProperty');
  if (!constructor || properties.length === 0) return '';
  const { params, body } = constructor;
  const fields = members.filter((member) => isField(member) && !member.isStatic);
  const hasMethods = hasDecoratedMethods(members, false);
  // Whether tsc moves the fields into the constructor. The parameter properties then come before them.
  const areMoved =
    options.lowersFields ||
    (!options.defineFields && (hasMethods || fields.some((field) => field.type === 'ClassProperty' && isSet(field))));
  if (areMoved && !hasMethods) return '';
  const superCall = (body.stmts as SyntaxNode[]).find(
    ({ type, expression }) => type === 'ExpressionStatement' && unwrapped(expression).callee?.type === 'Super',
  );
  const last: SyntaxNode = params.at(-1);
  const rest: SyntaxNode | undefined = areMoved && last.pat?.type === 'RestElement' ? last.pat.argument : undefined;
  if ((declaration.superClass && !superCall) || (rest && rest.type !== 'Identifier')) return '';

  const names = properties.map(({ param }): string => (param.left ?? param).value);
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
