// Moves the calls that mock a module ahead of the imports. Each stays on its line, inside a function that is called first.
import type { AnyNode, Program } from 'acorn';
import type { Edits } from './edits.js';
import { hoistNested } from './hoist-nested.js';
import { boundNames } from './references.js';

interface Mocker {
  /** The methods whose calls are hoisted. */
  methods: string[];
  /** Whether a factory may be async, so that the module has to wait for its imports. */
  mayAwait: boolean;
  /** Whether a call inside a function moves to the top of that function. */
  hoistsInFunctions: boolean;
}

const VI: Mocker = { methods: ['mock', 'unmock', 'hoisted'], mayAwait: true, hoistsInFunctions: false };
/** By the name of the export. */
const MOCKERS = new Map<string, Mocker>(
  Object.entries({
    mock: { methods: ['module'], mayAwait: true, hoistsInFunctions: false },
    vi: VI,
    vitest: VI,
    jest: {
      methods: ['mock', 'unmock', 'enableAutomock', 'disableAutomock'],
      mayAwait: false,
      hoistsInFunctions: true,
    },
  }),
);
/** Those that need no import. */
export const GLOBAL_MOCKERS = ['vi', 'jest'];
export const MOCKER_MODULES = ['store-run', 'store-run/compat', 'vitest', '@jest/globals'];
/** Whether a script is worth parsing for such calls. */
export const MAY_HOIST = /\b(?:mock\s*\.\s*module|(?:vi|jest)\s*\.\s*(?:un|deepUn|(?:en|dis)ableAuto)?mock)\s*\(/;

export interface Hoisting {
  /** Code that makes the calls. */
  calls: string;
  /** Jest's factories are synchronous, and its helpers may be loaded with require(). */
  isAsync: boolean;
  /** Offsets of `import('./x')` that only name a module. */
  namingImports: Set<number>;
}

/** Gives the export of a mocker module that a name stands for, null for its namespace, and nothing if it is no such. */
export type Lookup = (name: string) => string | null | undefined;

function mockerOf(node: AnyNode | null | undefined, lookUp: Lookup): { name: string; variable: string } | undefined {
  if (node?.type === 'AwaitExpression') return mockerOf(node.argument, lookUp);
  if (node?.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined;
  const { object, property } = node.callee;
  let found: ReturnType<typeof mockerOf>;
  if (object.type === 'Identifier') found = { name: lookUp(object.name) ?? '', variable: object.name };
  else if (object.type !== 'MemberExpression') found = mockerOf(object, lookUp);
  else if (
    object.object.type === 'Identifier' &&
    lookUp(object.object.name) === null &&
    object.property.type === 'Identifier'
  )
    found = { name: object.property.name, variable: object.object.name };
  return found && property.type === 'Identifier' && MOCKERS.get(found.name)?.methods.includes(property.name)
    ? found
    : undefined;
}

/** Jest also hoists to the top of a function. Those that matter are given to `describe`, `it` and the hooks. */
function hoistInCallbacks(statement: AnyNode, edits: Edits, lookUp: Lookup): void {
  if (statement.type !== 'ExpressionStatement' || statement.expression.type !== 'CallExpression') return;
  for (const argument of statement.expression.arguments) {
    const isFunction = argument.type === 'ArrowFunctionExpression' || argument.type === 'FunctionExpression';
    if (!isFunction || argument.body.type !== 'BlockStatement') continue;
    const body = argument.body.body.filter((inner) => !('directive' in inner));
    const isMock = (inner: AnyNode): boolean =>
      inner.type === 'ExpressionStatement' &&
      inner.expression.type === 'CallExpression' &&
      MOCKERS.get(mockerOf(inner.expression, lookUp)?.name ?? '')?.hoistsInFunctions === true;
    const mocks = body.filter(isMock).map((mock) => ({ mock, name: edits.freeName(`$$hoistedAt${mock.start}`) }));
    if (mocks.length > 0) edits.insert(body[0]!.start, mocks.map(({ name }) => `;${name}();`).join(''));
    for (const { mock, name } of mocks) {
      edits.insert(mock.start, `;function ${name}(){`);
      edits.insert(mock.end, '}');
    }
    for (const inner of body) hoistInCallbacks(inner, edits, lookUp);
  }
}

/** `preludeFor` gives code that makes a mocker's variable usable this early. */
export function hoistMocks(
  program: Program,
  edits: Edits,
  lookUp: Lookup,
  mayAwait: boolean,
  preludeFor: (name: string, variable: string) => string = () => '',
): Hoisting | undefined {
  const isVi = (name: string): boolean => MOCKERS.get(lookUp(name) ?? '') === VI;
  const { calls, namingImports } = mayAwait ? hoistNested(program, edits, isVi) : { calls: [], namingImports: [] };
  const hoisting: Hoisting = { calls: '', isAsync: calls.length > 0, namingImports: new Set(namingImports) };
  program.body.forEach((statement, index) => {
    const [declarator, other] = statement.type === 'VariableDeclaration' ? statement.declarations : [];
    const expression =
      statement.type === 'ExpressionStatement' ? statement.expression : other ? undefined : declarator?.init;
    const mocker = mockerOf(expression, lookUp);
    if (!mocker) return hoistInCallbacks(statement, edits, lookUp);
    const isAwaited = expression!.type === 'AwaitExpression';
    const name = edits.freeName(`$$hoisted${index}`);
    const opening = `;${isAwaited ? 'async ' : ''}function ${name}(){${preludeFor(mocker.name, mocker.variable)}`;
    if (declarator) {
      edits.replace(
        statement.start,
        declarator.start,
        `;var ${boundNames(declarator.id).join() || name + '_'}${opening}(`,
      );
      edits.insert(declarator.end, ')}');
    } else {
      edits.insert(statement.start, opening);
      edits.insert(statement.end, '}');
    }
    const [first] = expression!.type === 'CallExpression' ? expression!.arguments : [];
    if (first?.type === 'ImportExpression') hoisting.namingImports.add(first.start);
    calls.push([statement.start, `${isAwaited ? 'await ' : ''}${name}();`]);
    hoisting.isAsync ||= mayAwait && MOCKERS.get(mocker.name)!.mayAwait;
  });
  for (const [, code] of calls.sort(([one], [other]) => one - other)) hoisting.calls += code;
  return hoisting.calls || hoisting.namingImports.size > 0 ? hoisting : undefined;
}
