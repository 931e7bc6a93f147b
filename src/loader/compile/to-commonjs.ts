// Turns a module into the CommonJS that tsc or Babel makes of it. Tests see the difference from an ES module: in what a
// spy reaches, in the order of imports and mocks, and in import cycles. Every line keeps its number.
import type { AnyNode, Program } from 'acorn';
import type { CompileOptions } from '../config/file-settings.js';
import { linkLikeBabel, linkLikeTsc, type Linking } from './commonjs-imports.js';
import { rewriteExports } from './commonjs-exports.js';
import { RUNTIME, type Compiled, type ImportedName } from './compiled.js';
import { Edits } from './edits.js';
import { MOCKER_MODULES } from './hoist.js';
import { rewriteReferences } from './imported-names.js';
import { JEST, hoistJestCalls, type HoistRules, type Refuse } from './jest-hoist.js';
import { readModuleSyntax, type ModuleSyntax } from './module-syntax.js';
import { findUsage } from './references.js';
import { rewriteAsserts, type Written } from './rewrite-asserts.js';
import { variableFor } from './rewrite-module.js';

const JEST_GLOBALS = '@jest/globals';
/** Only our own hoisting knows a mocker that a script requires. */
const REQUIRES_MOCKER = /require\(\s*['"](?:store-run(?:\/compat)?|@jest\/globals)['"]/;

function hoistRules(
  { bindings, statements, helpers }: ModuleSyntax,
  source: string,
  options: CompileOptions,
  refuse: Refuse,
): HoistRules {
  const imports: HoistRules['imports'] = new Map();
  for (const [name, { request, imported }] of bindings) {
    const isOfJest = statements[request]!.specifier === JEST_GLOBALS;
    imports.set(
      name,
      !isOfJest ? undefined : imported === null ? 'namespace' : imported === JEST ? 'object' : undefined,
    );
  }
  const { pragma = 'React.createElement', pragmaFrag = 'React.Fragment' } = options.jsx;
  const jsxNames = [pragma, pragmaFrag, ...[...source.matchAll(/@jsx(?:Frag)?\s+(\S+)/g)].map((match) => match[1])];
  // Babel checks a factory before it compiles the JSX in it.
  const mayRead = (name: string, parent: AnyNode): boolean => {
    const member = parent.type === 'MemberExpression' && parent.property.type === 'Identifier' && parent.property.name;
    return (
      helpers.has(name) || !source.includes(name) || jsxNames.includes(name) || jsxNames.includes(`${name}.${member}`)
    );
  };
  return { like: options.commonJs!.like, imports, mayRead, refuse };
}

/** Call it before the exports are set, which come after the class. */
function classesToVars(program: Program, edits: Edits): void {
  for (const statement of program.body) {
    const node = ('declaration' in statement && statement.declaration) || statement;
    if (node.type !== 'ClassDeclaration' || !node.id) continue;
    edits.insert(node.start, `var ${node.id.name}=`);
    edits.insert(node.end, ';');
  }
}

function declarationsToVars(program: Program, edits: Edits, except: Set<AnyNode> | undefined): void {
  for (const statement of program.body) {
    const node = ('declaration' in statement && statement.declaration) || statement;
    if (node.type === 'VariableDeclaration' && /^(?:let|const)$/.test(node.kind) && !except?.has(node))
      edits.replace(node.start, node.start + node.kind.length, 'var');
  }
}

/** Gives nothing for a file that cannot be CommonJS, or that is written for another runner. */
export function toCommonJs(
  program: Program,
  code: string,
  source: string,
  options: CompileOptions,
  refuse: Refuse,
  test?: Written,
): Compiled | undefined {
  const { like, convertsModules, hoistsMocks, hasInterop, isAlwaysStrict, makesVars } = options.commonJs!;
  const isModule = program.body.some(({ type }) => /^(?:Import|Export)/.test(type));
  if (isModule && !convertsModules) return undefined;
  const edits = new Edits(code);
  const runtime = edits.freeName(RUNTIME);
  const finishAsserts = test && rewriteAsserts(program, code, test, edits, runtime);
  const syntax = readModuleSyntax(program, code, edits, true, ({ type }) =>
    like === 'babel' ? '_default' : type.endsWith('Declaration') ? 'default_1' : '',
  );
  const { statements, bindings } = syntax;
  const usage = findUsage(program, new Set([...bindings.keys(), ...syntax.exported.map(({ variable }) => variable)]));
  const isForOtherRunner = statements.some(
    ({ specifier }) => specifier !== JEST_GLOBALS && MOCKER_MODULES.includes(specifier),
  );
  const [meta] = usage.importMetas;
  if (isForOtherRunner) return undefined;
  if (meta || usage.hasTopLevelAwait) {
    const what = meta ? 'import.meta' : 'A top-level await';
    refuse(`${what} works only in an ES module, and Jest runs this file as CommonJS.`, meta ?? program);
    return undefined;
  }

  // Babel has one variable for all imports of a module.
  const variables = statements.map(({ specifier }, index) =>
    edits.freeName(
      variableFor(specifier, like === 'babel' ? statements.findIndex((one) => one.specifier === specifier) : index),
    ),
  );
  const quoted = rewriteReferences(syntax, usage, variables, edits, options.isInPackage ? undefined : code);
  const [exports, require] = [edits.freeName('$$exports'), edits.freeName('$$require')];
  const helpers = new Map(syntax.helpers);
  const helper = (name: string): string => (helpers.set(`${runtime}${name}`, name), `${runtime}${name}`);
  finishAsserts?.();
  if (makesVars) classesToVars(program, edits);
  const own = rewriteExports(program, syntax, usage, edits, exports, like === 'tsc');
  const linking: Linking = { program, syntax, edits, variables, own, exports, require, hasInterop, helper };
  const linked = like === 'babel' ? linkLikeBabel(linking) : linkLikeTsc(linking);
  const mayHoist = hoistsMocks && /mock\s*\(/i.test(code);
  const hoisted = mayHoist ? hoistJestCalls(program, edits, hoistRules(syntax, source, options, refuse)) : undefined;
  if (!isModule && REQUIRES_MOCKER.test(code)) return undefined;
  if (makesVars) declarationsToVars(program, edits, hoisted?.declarations);

  const load = edits.freeName('$$import');
  for (const { start } of usage.dynamicImports)
    edits.replace(start, start + 'import'.length, convertsModules ? load : `${runtime}.import`);
  const loader =
    usage.dynamicImports.length > 0
      ? `const ${load}=name=>Promise.resolve(\`\${name}\`).then(name=>${linked.namespaceOf(`${require}(name)`)});`
      : '';
  const early = statements.map(({ specifier }, index) =>
    specifier === JEST_GLOBALS ? `var ${variables[index]}=${require}("${JEST_GLOBALS}");` : '',
  );
  const isStrict =
    isModule || isAlwaysStrict || program.body.some((node) => 'directive' in node && node.directive === 'use strict');
  const setUp = [...helpers].map(([local, name]) => `const ${local}=${runtime}.helper("${name}");`).join('');
  // The block lets a module declare a `require` or `__dirname` of its own.
  edits.prepend(
    `${isStrict ? '"use strict";' : ''}${quoted}${runtime === RUNTIME ? '' : `const ${runtime}=${RUNTIME};`}` +
      `const ${exports}=exports,${require}=require;${setUp}${linked.shared}${loader}${isModule ? '{' : ''}` +
      `${syntax.prelude}${own.prelude}${isModule ? linked.exports : ''}${early.join('')}${hoisted?.calls ?? ''}${linked.imports}`,
  );
  const { text, shifts } = edits.apply();
  const names = [...bindings].map(([local, { request, imported }]): ImportedName => [
    local,
    request,
    variables[request]!,
    imported,
  ]);
  return { code: isModule ? `${text}\n}` : text, codeShifts: shifts, importedNames: JSON.stringify(names) };
}
