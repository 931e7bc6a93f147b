// Compiles one file with TypeScript itself. Imports and exports stay, as they do with SWC.
import type TypeScript from 'typescript';
import { errorAt, positionAt } from '../../support/source-error.js';
import type { FileSettings } from '../config/file-settings.js';
import { declarationOf, findAmbient } from './ambient.js';
import { libText, typescript, type LibName } from './bundled.js';
import type { TypeLookup } from './find-types.js';
import { createLazyProgram, parseFile, type LazyProgram } from './lazy-program.js';
import { narrowQuestions, type EmitResolver } from './questions.js';
import { typeOptionsOf } from './type-options.js';

export interface Emitted {
  code: string;
  mappings: string;
}

function optionsFor(settings: FileSettings): TypeScript.CompilerOptions {
  const ts = typescript();
  const { jsx, legacyDecorators, decoratorMetadata, defineFields, verbatimImports } = settings.compile;
  return {
    ...typeOptionsOf(settings),
    // ES2023 is the latest target that lowers `using` and `accessor`.
    target: settings.compile.lowersFields ? ts.ScriptTarget.ES2021 : ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    experimentalDecorators: legacyDecorators,
    emitDecoratorMetadata: decoratorMetadata,
    useDefineForClassFields: defineFields,
    verbatimModuleSyntax: verbatimImports,
    jsx: jsx.runtime === 'classic' ? ts.JsxEmit.React : ts.JsxEmit.ReactJSX,
    jsxFactory: jsx.pragma,
    jsxFragmentFactory: jsx.pragmaFrag,
    jsxImportSource: jsx.importSource,
    allowJs: true,
    noCheck: true,
    noEmitHelpers: true,
    sourceMap: true,
    suppressOutputPathCheck: true,
  };
}

export function assertParsed(file: string, root: TypeScript.SourceFile): void {
  const [first] = (root as { parseDiagnostics?: TypeScript.DiagnosticWithLocation[] }).parseDiagnostics ?? [];
  if (!first) return;
  const message = typescript().flattenDiagnosticMessageText(first.messageText, ' ');
  throw errorAt(new SyntaxError(message), positionAt(file, root.text, first.start));
}

function emitRoot(lazy: LazyProgram, root: TypeScript.SourceFile, onMissing: (name: string) => void): Emitted {
  const ts = typescript();
  const emitted = { code: '', mappings: '' };
  let helperImports = '';
  const checker = lazy.program.getTypeChecker() as unknown as { getEmitResolver(...args: unknown[]): EmitResolver };
  narrowQuestions(checker.getEmitResolver(root, undefined, true), lazy, onMissing);

  // The loader supplies what is imported from there. The imports go last, where they move no other code.
  const noteHelpers = (output: TypeScript.SourceFile): TypeScript.SourceFile => {
    for (const { importName } of (ts.getEmitHelpers(output) ?? []) as { importName?: string }[]) {
      if (importName) helperImports += `\nimport { _ as ${importName} } from "@swc/helpers/_/${importName}";`;
    }
    return output;
  };
  const write = (name: string, text: string): void => {
    if (name.endsWith('.map')) emitted.mappings = (JSON.parse(text) as Emitted).mappings;
    else emitted.code = text.slice(0, text.lastIndexOf('//# source'));
  };
  lazy.program.emit(root, write, undefined, false, { after: [() => noteHelpers] });
  return { ...emitted, code: emitted.code + helperImports };
}

function hasDomLib({ compilerOptions }: FileSettings): boolean {
  const { lib } = compilerOptions as { lib?: unknown };
  return !Array.isArray(lib) || lib.some((name) => /^(?:dom|webworker)$/i.test(String(name)));
}

/** Only the newest libs declare `Iterator` as a class. In the others it is an interface. */
function libsOf({ compilerOptions }: FileSettings): LibName[] {
  const { lib, target } = compilerOptions as { lib?: unknown; target?: string };
  const names: unknown[] = Array.isArray(lib) ? lib : [target];
  const isNewest = names.some((name) => /^es(?:next|202[5-9])(?:\.iterator)?$/i.test(String(name)));
  return isNewest ? ['esnext', 'iterator'] : ['esnext'];
}

/** `globalNames` may be const enums. Other global declarations are added as the checker turns out to miss them. */
export function emitWithTypeScript(file: string, text: string, lookup: TypeLookup, globalNames: string[]): Emitted {
  const options = optionsFor(lookup.settings);
  const globals = { libs: libsOf(lookup.settings), files: [] as string[] };
  const searched = new Set<string>();
  const search = { ...lookup, files: lookup.files.branch() };
  function addDeclarations(names: string[], near: string[]): boolean {
    const count = globals.libs.length + globals.files.length;
    const wanted = names.filter((name) => !searched.has(name));
    for (const name of wanted) searched.add(name);
    const inDom = wanted.filter((name) => hasDomLib(lookup.settings) && declarationOf(name).test(libText('dom')));
    if (inDom.length > 0) globals.libs = [...libsOf(lookup.settings), 'dom'];
    if (wanted.length > 0) globals.files = [...new Set([...globals.files, ...findAmbient(wanted, file, search, near)])];
    return globals.libs.length + globals.files.length > count;
  }

  addDeclarations(globalNames, []);
  for (;;) {
    const root = parseFile(file, text, true);
    assertParsed(file, root);
    const lazy = createLazyProgram(file, root, globals, options, lookup);
    const missing = new Set<string>();
    const emitted = emitRoot(lazy, root, (name) => missing.add(name));
    if (addDeclarations([...missing], [...lazy.loaded.keys()])) continue;
    // Any file could come to declare a name that is still missing, or to add members to a const enum.
    if (missing.size + globalNames.length > 0) lookup.files.adopt(search.files);
    else if (searched.size > 0) for (const source of lookup.settings.sources) lookup.files.note(source);
    return emitted;
  }
}
