// A TypeScript program for one file. Another module is read only when the checker asks for one of its names.
import { normalize } from 'node:path';
import type TypeScript from 'typescript';
import { libPath, libText, typescript, type LibName } from './bundled.js';
import { findTypes, type TypeLookup } from './find-types.js';
import { findNamesInQuestion, viewOfModule } from './import-views.js';

type SourceFile = TypeScript.SourceFile;

export interface LazyProgram {
  program: TypeScript.Program;
  /** The modules that the checker has asked for. */
  loaded: Map<string, SourceFile>;
  /** Told of a global name that the program lacks, and of a module that it lacks, in quotes. */
  onMissing?: (name: string) => void;
}

/** Parsed and bound files serve all later compiles of this process. */
const parsedFiles = new Map<string, SourceFile>();

export function parseFile(path: string, text: string, isModule = false): SourceFile {
  const ts = typescript();
  const fileName = path.replaceAll('\\', '/');
  const file = ts.createSourceFile(fileName, text, {
    languageVersion: ts.ScriptTarget.ESNext,
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
  });
  const fields = file as SourceFile & { externalModuleIndicator?: unknown };
  if (isModule) fields.externalModuleIndicator ??= true;
  return Object.assign(file, { path: fileName, resolvedPath: fileName, originalFileName: fileName });
}

function sharedFile(path: string, text: string): SourceFile {
  const known = parsedFiles.get(path);
  if (known?.text === text) return known;
  const file = parseFile(path, text);
  parsedFiles.set(path, file);
  return file;
}

export function createLazyProgram(
  path: string,
  root: SourceFile,
  globals: { libs: LibName[]; files: string[] },
  options: TypeScript.CompilerOptions,
  lookup: TypeLookup,
): LazyProgram {
  const ts = typescript();
  const read = (file: string): SourceFile => sharedFile(file, lookup.files.read(file) ?? '');
  const roots = [
    ...globals.libs.map((name) => sharedFile(libPath(name), libText(name))),
    ...globals.files.map(read),
    root,
  ];
  const byName = new Map(roots.map((file) => [file.fileName, file]));
  const host: TypeScript.CompilerHost = {
    getSourceFile: (name) => byName.get(name),
    fileExists: (name) => byName.has(name),
    readFile: () => undefined,
    writeFile: () => {},
    getDefaultLibFileName: () => '',
    getCurrentDirectory: () => '/',
    getCanonicalFileName: (name) => name,
    useCaseSensitiveFileNames: () => true,
    getNewLine: () => '\n',
    resolveModuleNameLiterals: (literals) => literals.map(() => ({ resolvedModule: undefined })),
  };
  const program = ts.createProgram([...byName.keys()], { ...options, noLib: true, noResolve: true, types: [] }, host);
  const lazy: LazyProgram = { program, loaded: new Map() };

  let viewCount = 0;
  const modules = new Map<string, SourceFile | undefined>();
  ts.bindSourceFile(root, options);
  const isInQuestion = findNamesInQuestion(root);

  function findModule(importer: SourceFile, specifier: string): SourceFile | undefined {
    if (lookup.settings.compile.commonJs?.seesOneFile) return undefined;
    const from = importer === root ? path : normalize(importer.fileName);
    const view = viewOfModule(importer, from, specifier, importer === root ? isInQuestion : () => true, lookup);
    if (view !== undefined) return parseFile(`${from}.${++viewCount}.d.ts`, view);
    const found = findTypes(specifier, from, lookup);
    if (!found) return undefined;
    const file = found === path ? root : read(found);
    lazy.loaded.set(found, file);
    return file;
  }

  function getResolvedModule(importer: SourceFile, specifier: string): object | undefined {
    const key = `${importer.fileName}\0${specifier}`;
    if (!modules.has(key)) modules.set(key, findModule(importer, specifier));
    const file = modules.get(key);
    if (!file) return void lazy.onMissing?.(`"${specifier}"`);
    ts.bindSourceFile(file, options);
    byName.set(file.fileName, file);
    const extension = file.isDeclarationFile ? ts.Extension.Dts : ts.Extension.Ts;
    return { resolvedModule: { resolvedFileName: file.fileName, extension, resolvedUsingTsExtension: false } };
  }
  Object.assign(program, { getResolvedModule, getSourceFile: host.getSourceFile });

  // The exports of globalThis are the checker's own table of global names.
  const table = program.getTypeChecker().resolveName('globalThis', undefined, ts.SymbolFlags.Module, false)!.exports!;
  const get = table.get.bind(table);
  table.get = (name): TypeScript.Symbol | undefined => {
    const symbol = get(name);
    // The checker looks here for every module first. One counts as missing only if it has no file either.
    if (!symbol && !String(name).startsWith('"')) lazy.onMissing?.(ts.unescapeLeadingUnderscores(name));
    return symbol;
  };
  return lazy;
}
