// Writes a batch of generated programs into a project, and builds it with tsc, type check included.
import { relative, sep } from 'node:path';
import ts from 'typescript';
import { BATCH_SIZE, optionsOf } from './options.js';
import { generateProgram } from './program.js';

const GLOBALS = `
  declare function see(label: string, read?: () => unknown): void;
  declare function seeClass(value: unknown): void;
  declare function step<T>(label: string, value: T): T;
  declare function namesOf(namespace: unknown): string[];
  declare function afterwards(label: string, action: () => unknown): void;
  declare function note(label: string): any;
  declare function swap(label: string): any;
  declare const bare: any, kit: any;
`;

/** Parsing the standard library takes longer than all the rest of a batch. */
const libraries = new Map();

function createHost(options) {
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.getSourceFile = (name, ...rest) => {
    if (!/\/lib\.[\w.]+\.d\.ts$/.test(name)) return getSourceFile(name, ...rest);
    if (!libraries.has(name)) libraries.set(name, getSourceFile(name, ...rest));
    return libraries.get(name);
  };
  return host;
}

/** Sources go to src/ and tsc's output to out/. Each program comes back with the `errors` that tsc found in it. */
export function buildBatch(app, batch) {
  const options = optionsOf(batch);
  const { type, compilerOptions } = options;
  const root = app.path(`src/${batch}`);
  app.write({
    [`src/${batch}/tsconfig.json`]: { compilerOptions },
    [`src/${batch}/driver.d.ts`]: GLOBALS,
    [`src/${batch}/package.json`]: { type },
    [`out/${batch}/package.json`]: { type },
  });
  const programs = Array.from({ length: BATCH_SIZE }, (_, index) => {
    const seed = batch * BATCH_SIZE + index;
    const [folder, files] = [`${batch}/${seed}`, generateProgram(seed, options)];
    for (const [name, text] of Object.entries(files)) {
      app.write({
        [`src/${folder}/${name}`]: text,
        [`out/${folder}/${name}`]: /\.[cm]?js$|package\.json$/.test(name) ? text : null,
      });
    }
    return { seed, folder, files, options, isCommonJs: type === 'commonjs', errors: [] };
  });

  const output = { rootDir: root, outDir: app.path(`out/${batch}`), skipDefaultLibCheck: true };
  const config = ts.parseJsonConfigFileContent({ compilerOptions: { ...compilerOptions, ...output } }, ts.sys, root);
  const build = ts.createProgram(config.fileNames, config.options, createHost(config.options));
  for (const { file, code, messageText } of [...config.errors, ...ts.getPreEmitDiagnostics(build)]) {
    const message = `TS${code}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
    const owner = file && programs.find(({ seed }) => relative(root, file.fileName).startsWith(seed + sep));
    if (!owner) throw new Error(`tsc refuses the options of batch ${batch}. ${message}`);
    owner.errors.push(message);
  }
  build.emit();
  return programs;
}
