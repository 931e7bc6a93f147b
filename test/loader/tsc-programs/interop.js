// Generates imports of modules that are not ES modules: CommonJS, `export =` and JSON.

const COMMONJS_EXPORTS = [
  'exports.a = 1;',
  "exports.a = 1; exports.default = 'own default';",
  "Object.defineProperty(exports, '__esModule', { value: true }); exports.a = 1; exports.default = 'own default';",
  "Object.defineProperty(exports, '__esModule', { value: true }); exports.a = 1;",
  'module.exports = function main() {}; module.exports.a = 1;',
  'module.exports = class Main { static a = 1 };',
  'module.exports = [1, 2];',
  "module.exports = 'text';",
];

function addModule({ pick, fresh, files }) {
  const name = fresh('foreign');
  const kind = pick(['script', 'script', 'assignment', 'json']);
  if (kind === 'json') {
    files[`${name}.json`] = pick(['{ "a": 1 }', '[1, 2]', '{ "a": 1, "default": 2 }']);
    return `'./${name}.json'`;
  }
  if (kind === 'script') {
    files[`${name}.js`] = `see('${name} runs');\n${pick(COMMONJS_EXPORTS)}\n`;
    files[`${name}.d.ts`] = 'declare const value: any;\nexport = value;\n';
  } else {
    const value = pick(['{ a: 1 }', 'function main() {}', 'class Main { static a = 1 }']);
    files[`${name}.ts`] = `see('${name} runs');\nconst value: any = ${value};\nexport = value;\n`;
  }
  return `'./${name}.js'`;
}

/** Only for programs that become CommonJS. What an ES module sees of CommonJS is compared with Node elsewhere. */
export function importForeign(file) {
  const { pick, fresh, compilerOptions } = file.program;
  const from = addModule(file.program);
  const local = fresh('f');
  const hasInterop = compilerOptions.esModuleInterop ?? compilerOptions.module !== 'commonjs';
  const forms = [`import * as ${local} from ${from};`, `import ${local} = require(${from});`];
  if (hasInterop) forms.push(`import ${local} from ${from};`, `import { default as ${local} } from ${from};`);
  if (!from.includes('.json') && file.program.chance(4)) {
    return file.add(`afterwards('${local}', () => import(${from}).then((it: any) => [typeof it, it.a, it.default]));`);
  }
  file.addImport(pick(forms));
  file.add(`see('${local}', () => [${local}, (${local} as any).a, (${local} as any).default]);`);
}
