// Puts a module's own exports on its `exports` object, and keeps them there, as tsc and Babel do.
import type { AnyNode, Program } from 'acorn';
import { getOrCreate } from '../../support/maps.js';
import type { Edits } from './edits.js';
import type { ModuleSyntax } from './module-syntax.js';
import { boundNames, declaredNames, type Usage } from './references.js';

export interface OwnExports {
  /** The exported functions, which are set before any code runs: the variable of each name. */
  functions: Map<string, string>;
  /** Code for the start of the module. */
  prelude: string;
}

export const memberOf = (object: string, name: string): string =>
  /^[a-z_$][\w$]*$/i.test(name) ? `${object}.${name}` : `${object}[${JSON.stringify(name)}]`;

/** A property may be that of a pattern. */
function mayBeWritten(node: AnyNode, parent: AnyNode): boolean {
  if (/^(?:Assignment(?:Expression|Pattern)|For(?:In|Of)Statement)$/.test(parent.type))
    return (parent as { left: AnyNode }).left === node;
  return (
    /^(?:UpdateExpression|ArrayPattern|RestElement)$/.test(parent.type) ||
    (parent.type === 'Property' && parent.value === node)
  );
}

/** With `readsExports`, code reads what `export const` declares from the exports, so that it sees a spy there. */
export function rewriteExports(
  program: Program,
  { exported }: ModuleSyntax,
  usage: Usage,
  edits: Edits,
  exports: string,
  readsExports: boolean,
): OwnExports {
  const namesOf = new Map<string, string[]>();
  for (const { name, variable } of exported) getOrCreate(namesOf, variable, () => []).push(name);
  const publish = (variable: string): string =>
    [...namesOf.get(variable)!.map((name) => memberOf(exports, name)), variable].join('=');
  const functions = new Map<string, string>();
  const [unseen, constants, onExports] = [new Set(namesOf.keys()), new Set<string>(), new Set<string>()];
  const patterns: AnyNode[] = [];

  for (const statement of program.body) {
    const node = ('declaration' in statement && statement.declaration) || statement;
    if (node.type === 'VariableDeclaration') {
      for (const { id, init, end } of node.declarations) {
        const variables = boundNames(id).filter((variable) => unseen.delete(variable));
        if (variables.length > 0) patterns.push(id);
        // An empty pattern is a declarator that declares nothing.
        if (init && variables.length > 0) edits.insert(end, `,{}=[${variables.map(publish)}]`);
        for (const variable of variables) {
          if (node.kind === 'const') constants.add(variable);
          if (readsExports && node !== statement && namesOf.get(variable)!.length === 1) onExports.add(variable);
        }
      }
      continue;
    }
    const isDefault = statement.type === 'ExportDefaultDeclaration';
    const variable = isDefault ? exported.find(({ name }) => name === 'default')?.variable : declaredNames(node)[0];
    if (!variable || !unseen.delete(variable)) continue;
    if (node.type !== 'FunctionDeclaration') edits.insert(statement.end, `;${publish(variable)};`);
    else for (const name of namesOf.get(variable)!) functions.set(name, variable);
  }
  // What is left is a `var` inside a block.
  if (unseen.size > 0) edits.insert(program.body.at(-1)!.end, `;${[...unseen].map(publish)};`);

  const live = edits.freeName('$$live');
  const written = new Set<string>();
  for (const { node, parent, isShorthand } of usage.references) {
    const { name, start, end } = node;
    if (!namesOf.has(name) || (parent.type === 'VariableDeclarator' && parent.id === node)) continue;
    const isWrite = !constants.has(name) && mayBeWritten(node, parent);
    if ((!isWrite && !onExports.has(name)) || patterns.some((id) => id.start <= start && end <= id.end)) continue;
    if (!onExports.has(name)) written.add(name);
    let text = memberOf(onExports.has(name) ? exports : live, name);
    const isCalled = ('callee' in parent && parent.callee === node) || ('tag' in parent && parent.tag === node);
    if (isCalled) text = `${usage.statementStarts.has(start) ? ';' : ''}(0,${text})`;
    edits.replace(start, end, isShorthand ? `${name}:${text}` : text);
  }
  // A setter serves every kind of assignment, those of patterns and loops too.
  const accessors = [...written].map(
    (name) => `get ${name}(){return ${name}},set ${name}(${live}){${name}=${live};${publish(name)}}`,
  );
  return { functions, prelude: written.size > 0 ? `const ${live}={${accessors}};` : '' };
}
