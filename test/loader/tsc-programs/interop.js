// Generates imports of modules that are not ES modules: CommonJS, `export =`, JSON and packages.

const TRANSPILED = "Object.defineProperty(exports, '__esModule', { value: true });";
/** `isNamed` if Node can find the name `a` in the text. */
const SCRIPTS = [
  { text: 'exports.a = 1;', isNamed: true },
  { text: "exports.a = 1; exports.default = 'own default';", isNamed: true, hasDefault: true },
  {
    text: `${TRANSPILED} exports.a = 1; exports.default = 'own';`,
    isNamed: true,
    isTranspiled: true,
    hasDefault: true,
  },
  { text: `${TRANSPILED} exports.a = 1;`, isNamed: true, isTranspiled: true },
  { text: 'module.exports = function main() {}; module.exports.a = 1;', isNamed: true },
  { text: 'module.exports = class Main { static a = 1 };' },
  { text: 'module.exports = [1, 2];' },
  { text: "module.exports = 'text';", isText: true },
];
const ANY_EXPORTS = 'declare const value: any;\nexport = value;\n';

function addScript({ pick, files }, name) {
  const script = pick(SCRIPTS);
  files[`${name}.cjs`] = `see('${name} runs');\n${script.text}\n`;
  files[`${name}.d.cts`] = ANY_EXPORTS;
  return { ...script, from: `'./${name}.cjs'` };
}

function addAssignment({ pick, files }, name) {
  const value = pick(['{ a: 1 }', 'function main() {}', 'class Main { static a = 1 }']);
  files[`${name}.cts`] = `see('${name} runs');\nconst value: any = ${value};\nexport = value;\n`;
  return { from: `'./${name}.cjs'` };
}

function addTypeScript({ files }, name) {
  files[`${name}.cts`] = `see('${name} runs');\nexport const a = 1;\n`;
  return { from: `'./${name}.cjs'`, isNamed: true, isTranspiled: true };
}

function addJson({ pick, files }, name) {
  const text = (files[`${name}.json`] = pick(['{ "a": 1 }', '[1, 2]', '{ "a": 1, "default": 2 }']));
  return { from: `'./${name}.json'`, isJson: true, hasDefault: text.includes('default') };
}

/** A package with one build for `import` and another for `require`. */
function addPackage({ files }, name) {
  const folder = `node_modules/${name}`;
  files[`${folder}/package.json`] = JSON.stringify({
    exports: { types: './index.d.ts', import: './index.mjs', require: './index.js' },
  });
  files[`${folder}/index.d.ts`] = ANY_EXPORTS;
  files[`${folder}/index.mjs`] = "export const a = 'imported'; export default 'imported default';";
  files[`${folder}/index.js`] = "exports.a = 'required';";
  return { from: `'${name}'`, isNamed: true };
}

function importOnlyTypes(file, name) {
  const { pick, files, isCommonJs, compilerOptions } = file.program;
  files[`node_modules/@types/${name}/index.d.ts`] = 'export interface I { a: 1 }\n';
  const forms = [`import type * as ${name} from '${name}';`];
  if (!compilerOptions.verbatimModuleSyntax) forms.push(`import * as ${name} from '${name}';`);
  if (isCommonJs) forms.push(...Array(2).fill(`import ${name} = require('${name}');`));
  file.addImport(pick(forms));
  file.add(`let ${name}Value: ${name}.I;`);
  if (!compilerOptions.isolatedModules) file.add(`export { I as ${name}Type } from '${name}';`);
}

/** It reads only what tsc and Node provide. docs/modules.md lists what we provide on top. */
export function importForeign(file) {
  const { program } = file;
  const { pick, chance, fresh, isCommonJs, compilerOptions } = program;
  const { module, esModuleInterop, verbatimModuleSyntax } = compilerOptions;
  const name = fresh('foreign');
  if (chance(8)) return importOnlyTypes(file, name);
  const followsNode = module.startsWith('node');
  const kinds = [addScript, addScript, addPackage];
  if (isCommonJs || followsNode) kinds.push(addAssignment);
  if ((isCommonJs || followsNode) && !verbatimModuleSyntax) kinds.push(addTypeScript);
  if (isCommonJs) kinds.push(addJson);
  const { from, isNamed, isTranspiled, hasDefault, isJson, isText } = pick(kinds)(program, name);

  const isDynamic = !isJson && chance(3);
  const isReal = !isCommonJs || (isDynamic && followsNode);
  const hasInterop = esModuleInterop ?? followsNode;
  const isBare = !isReal && !hasInterop;
  // A bundler, which esnext is written for, unwraps what Node does not.
  const readsDefault = isReal ? followsNode || !isTranspiled : hasDefault || (hasInterop && !isTranspiled);
  const reads = (it) => [
    ...(isNamed || !isReal ? [`(${it} as any).a`] : []),
    ...(readsDefault ? [`(${it} as any).default`] : []),
  ];
  const local = fresh('f');
  if (isDynamic) {
    const whole = isBare && !isText ? ['it'] : [];
    return file.add(`afterwards('${local}', () => import(${from}).then((it) => [${[...whole, ...reads('it')]}]));`);
  }
  const forms = [[`import * as ${local} from ${from};`, reads(local)]];
  if (isBare || (isTranspiled && !isReal)) forms.push([forms[0][0], [local]]);
  if (isCommonJs || followsNode) forms.push([`import ${local} = require(${from});`, [local]]);
  if (readsDefault && !isBare) {
    forms.push([`import ${local} from ${from};`, [local]], [`import { default as ${local} } from ${from};`, [local]]);
  }
  const [statement, values] = pick(forms);
  file.addImport(statement);
  file.add(`see('${local}', () => [${values}]);`);
}
