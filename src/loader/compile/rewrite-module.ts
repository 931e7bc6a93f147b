// Turns an ES module into a generator function that can be run again and again. Up to its `yield` it only
// hands out its exports, so that hoisted functions work across a cycle; the rest is the module's body.
import type { AnyNode, Program } from 'acorn';
import { LineIndex } from '../../support/line-index.js';
import type { CompileOptions } from '../config/file-settings.js';
import { PARAMETERS, RUNTIME, type Compiled, type ImportedName, type ImportRequest } from './compiled.js';
import { Edits, columnAfterEdits } from './edits.js';
import { GLOBAL_MOCKERS, MOCKER_MODULES, hoistMocks, type Hoisting } from './hoist.js';
import { rewriteReferences } from './imported-names.js';
import { onlyDeclares } from './inert.js';
import { readModuleSyntax, type ModuleSyntax } from './module-syntax.js';
import { declaredNames, findUsage, type Usage } from './references.js';
import { rewriteAsserts, type Written } from './rewrite-asserts.js';

const COMMONJS_NAMES = ['require', 'module', 'exports', '__filename', '__dirname'];

/** Named after the module, as it shows in a debugger. `code/written-names.ts` knows this form. */
export function variableFor(specifier: string, index: number): string {
  return `_${/([\w$-]*)(?:\.\w+)?$/.exec(specifier)![1]!.replaceAll('-', '_')}$${index}`;
}

function rewriteImportKeywords(usage: Usage, edits: Edits, runtime: string, hoisting?: Hoisting): void {
  for (const { start } of usage.dynamicImports)
    edits.replace(start, start + 'import'.length, hoisting?.namingImports.has(start) ? '' : `${runtime}.import`);
  for (const { start, end } of usage.importMetas) edits.replace(start, end, `${runtime}.meta`);
}

/** Whether this is `namespace.default`, `namespace['default']` or `const { default: x } = namespace`. */
function namesDefault(parent: AnyNode): boolean {
  const isDefault = (key: AnyNode): boolean =>
    key.type === 'Identifier' ? key.name === 'default' : key.type === 'Literal' && key.value === 'default';
  if (parent.type === 'MemberExpression') return isDefault(parent.property);
  const pattern = parent.type === 'VariableDeclarator' ? parent.id : undefined;
  return (
    pattern?.type === 'ObjectPattern' && pattern.properties.some((one) => one.type === 'Property' && isDefault(one.key))
  );
}

/** The requests whose namespace is used whole, with no mention of its `default`. */
function findIgnoringDefault({ bindings }: ModuleSyntax, usage: Usage): Set<number> {
  const [whole, withDefault] = [new Set<number>(), new Set<number>()];
  for (const { node, parent } of usage.references) {
    const binding = bindings.get(node.name);
    if (binding?.imported === null) (namesDefault(parent) ? withDefault : whole).add(binding.request);
    if (binding?.imported === 'default') withDefault.add(binding.request);
  }
  return new Set([...whole].filter((request) => !withDefault.has(request)));
}

/** What each request has to provide. A name under `typeof`, or exported again, may be a type that is gone by now. */
function findNeeds(
  syntax: ModuleSyntax,
  usage: Usage,
  hasTypes: boolean,
): Pick<ImportRequest, 'needs' | 'reads' | 'isOptional'>[] {
  const mayBeTypes = new Set<string>();
  const used = new Set<string>();
  for (const { node, parent } of usage.references) {
    used.add(node.name);
    if (!hasTypes) continue;
    if (parent.type === 'UnaryExpression' && parent.operator === 'typeof') mayBeTypes.add(node.name);
    if (parent.type === 'ExportDefaultDeclaration') mayBeTypes.add(node.name);
  }
  const needs = syntax.statements.map(() => ({
    needs: [] as string[],
    reads: [] as string[] | undefined,
    isOptional: undefined as boolean | undefined,
  }));
  for (const [name, { request, imported }] of syntax.bindings) {
    const need = needs[request]!;
    need.isOptional = (need.isOptional ?? true) && mayBeTypes.has(name);
    if (!used.has(name)) continue;
    if (imported === null) need.reads = undefined;
    else need.reads?.push(imported);
    if (imported !== null && !mayBeTypes.has(name)) need.needs.push(imported);
  }
  return needs.map((need) => ({ ...need, isOptional: need.isOptional ?? false }));
}

function mockerNamed({ bindings, statements }: ModuleSyntax, name: string): string | null | undefined {
  const binding = bindings.get(name);
  if (binding) return MOCKER_MODULES.includes(statements[binding.request]!.specifier) ? binding.imported : undefined;
  return GLOBAL_MOCKERS.includes(name) ? name : undefined;
}

/** `test` is given for a test file, whose assertions are rewritten too. */
export function rewriteModule(
  program: Program,
  code: string,
  options: CompileOptions,
  isTranspiled: boolean,
  test?: Written,
): Compiled {
  const edits = new Edits(code);
  const runtime = edits.freeName(RUNTIME);
  const finishAsserts = test && rewriteAsserts(program, code, test, edits, runtime);
  const syntax = readModuleSyntax(program, code, edits, isTranspiled);
  const { statements, forwards, stars } = syntax;
  const exported = syntax.exported.toSorted((one, other) => (one.name < other.name ? -1 : 1));
  const declared = program.body.flatMap((node) => declaredNames('declaration' in node ? node.declaration : node));
  declared.push(...syntax.required);
  const commonJsNames = COMMONJS_NAMES.filter((name) => !declared.includes(name) && !syntax.bindings.has(name));
  const usage = findUsage(program, new Set([...syntax.bindings.keys(), ...commonJsNames]));
  const variables = statements.map(({ specifier }, index) => edits.freeName(variableFor(specifier, index)));
  const quoted = rewriteReferences(syntax, usage, variables, edits, options.isInPackage ? undefined : code);
  const importedNames = JSON.stringify(
    [...syntax.bindings].map(([local, { request, imported }]): ImportedName => [
      local,
      request,
      variables[request]!,
      imported,
    ]),
  );
  const ignoringDefault = findIgnoringDefault(syntax, usage);

  const uses = (name: string): boolean =>
    commonJsNames.includes(name) && usage.references.some(({ node }) => node.name === name);
  const helpers = [...syntax.helpers].map(([name, helper]) => `const ${name}=${runtime}.helper("${helper}");`).join('');
  const mayBeCommonJs = isTranspiled || !options.isInPackage;
  const hasExports = exported.length + forwards.length + stars.length > 0;
  const assignsExports = mayBeCommonJs && !options.isModule && !hasExports && (uses('module') || uses('exports'));
  const isScript = assignsExports && !usage.hasTopLevelAwait;
  const mockCalls =
    options.isInPackage || isScript ? undefined : hoistMocks(program, edits, (name) => mockerNamed(syntax, name), true);
  rewriteImportKeywords(usage, edits, runtime, mockCalls);
  const hoisting = mockCalls?.calls ? mockCalls : undefined;
  finishAsserts?.();
  if (isScript) {
    statements.forEach(({ node, specifier }, index) =>
      edits.replace(
        node.start,
        node.end,
        `var ${variables[index]}=${runtime}.importSync(${JSON.stringify(specifier)},${ignoringDefault.has(index)});`,
      ),
    );
    edits.prepend(
      `"use strict";${quoted}${runtime === RUNTIME ? '' : `const ${runtime}=${RUNTIME};`}${helpers}return function(){`,
    );
    const { text, shifts } = edits.apply();
    return { code: `${text}\n}.call(exports)`, codeShifts: shifts, importedNames };
  }

  const isAsync = usage.hasTopLevelAwait || hoisting?.isAsync === true;
  const timings = statements.map(({ specifier, followsCode }) => {
    const mayWait = !(hoisting && MOCKER_MODULES.includes(specifier));
    return {
      isDeferred: mayWait && options.dialect === 'tsc' && followsCode,
      isLate: (mayWait && hoisting !== undefined) || undefined,
    };
  });
  let firstSteps = hoisting?.calls ?? '';
  statements.forEach(({ node }, index) => {
    const { isDeferred, isLate } = timings[index]!;
    const call =
      isLate && isAsync
        ? `(await ${runtime}.lateAsync(${index}))[0]`
        : `${runtime}.${isLate ? 'late' : 'load'}(${index})`;
    const load = `${variables[index]}=${call};`;
    edits.replace(node.start, node.end, isDeferred ? `;${load}` : ';');
    if (isLate && !isDeferred) firstSteps += load;
  });
  const needs = findNeeds(syntax, usage, options.extension.includes('ts') || options.dialect !== 'node');
  const bound = [...timings.keys()].filter(
    (index) => needs[index]!.reads?.length !== 0 || timings[index]!.isLate || timings[index]!.isDeferred,
  );
  const bind = bound
    .filter((request) => !timings[request]!.isLate)
    .map((request) => `${variables[request]}=m[${request}];`)
    .join('');
  // The module may have variables of these names. In a package's ES module they mean the globals.
  const parameters = PARAMETERS.map((name, index) =>
    declared.includes(name) || (!mayBeCommonJs && COMMONJS_NAMES.includes(name))
      ? edits.freeName(`$$hidden${index}`)
      : name,
  );
  const alias = parameters.at(-1) === runtime ? '' : `const ${runtime}=${parameters.at(-1)};`;
  const cases = exported.map(({ variable }, index) => `case ${index}:return ${variable};`).join('');
  edits.prepend(
    `"use strict";return ${isAsync ? 'async ' : ''}function*(${parameters}){${quoted}${alias}${helpers}${bound.length > 0 ? `let ${bound.map((request) => variables[request])};` : ''}` +
      `${runtime}.link(m=>{${bind}},${runtime}=>{switch(${runtime}){${cases}}});${syntax.prelude}yield;${firstSteps}`,
  );

  const { text, shifts } = edits.apply();
  const usesCommonJs = syntax.required.length > 0 || (mayBeCommonJs && COMMONJS_NAMES.some(uses));
  const hasNoEffect = !usesCommonJs && !timings.some(({ isDeferred }) => isDeferred) && onlyDeclares(program);
  const lines = new LineIndex(
    code.slice(
      0,
      statements.reduce((end, { node }) => Math.max(end, node.end), 0),
    ),
  );
  const requests = statements.map(({ node, specifier }, index): ImportRequest => {
    const { line, column } = lines.positionOf((node as { source: AnyNode }).source.start);
    const shifted = columnAfterEdits(shifts, line, column) + 1;
    const { needs: names, reads, isOptional } = needs[index]!;
    return {
      specifier,
      line: line + 1,
      column: shifted,
      needs: names,
      ...timings[index]!,
      reads,
      ignoresDefault: ignoringDefault.has(index) || undefined,
      isOptional: isOptional && options.decoratorMetadata,
    };
  });
  return {
    code: `${text}\n}`,
    codeShifts: shifts,
    importedNames,
    shape: {
      requests,
      locals: exported.map((local) => ({ ...local, isLive: usage.assignedInFunctions.has(local.variable) })),
      forwards,
      stars,
      writtenOrder: options.isInPackage ? [] : syntax.writtenOrder,
      isAsync,
      usesCommonJs,
      onlyDeclares: hasNoEffect,
      isInert: hasNoEffect && forwards.length + stars.length === 0,
    },
  };
}

/** CommonJS runs unchanged, except that `import()` is redirected to our loader and mock calls and assertions are rewritten. */
export function rewriteScript(program: Program, code: string, options: CompileOptions, test?: Written): Compiled {
  const edits = new Edits(code);
  const finishAsserts = test && rewriteAsserts(program, code, test, edits, RUNTIME);
  // Hoisted calls run before the file has assigned `vi`, `jest` or `mock`, so each call requires its own.
  const ownMocker = (name: string): string =>
    name === 'mock' ? "const {mock}=require('store-run');" : `const {${name}}=require('store-run/compat');`;
  const usesOurMock = /require\(\s*['"]store-run['"]/.test(code);
  const mockerOf = (name: string): string | undefined =>
    GLOBAL_MOCKERS.includes(name) || (name === 'mock' && usesOurMock) ? name : undefined;
  const hoisting = options.isInPackage ? undefined : hoistMocks(program, edits, mockerOf, false, ownMocker);
  const isStrict = program.body.some((node) => node.type === 'ExpressionStatement' && node.directive === 'use strict');
  if (hoisting) edits.prepend(`${isStrict ? '"use strict";' : ''}${hoisting.calls}`);
  rewriteImportKeywords(findUsage(program, new Set()), edits, RUNTIME);
  finishAsserts?.();
  const { text, shifts } = edits.apply();
  return { code: text, codeShifts: shifts };
}
