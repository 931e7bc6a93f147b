// Decides which files TypeScript itself compiles: those whose code depends on declarations, or on tsc's own lowering.
import { isBuiltin } from 'node:module';
import type { Identifier, Literal, Program } from 'acorn';
import { getOrCreate } from '../../support/maps.js';
import type { CompileOptions } from '../config/file-settings.js';
import { mayBeGlobalConstEnum } from '../typescript/ambient.js';
import { isPlainValue, mayBeConstEnum } from '../typescript/exported-names.js';
import { findTypes, type TypeLookup } from '../typescript/find-types.js';
import { RUNTIME } from './compiled.js';
import { MOCKER_MODULES } from './hoist.js';
import { hasHardDecorators } from './legacy-decorators.js';
import { declaredNames, findUsage } from './references.js';

const DECORATOR = /^(?![ \t]*(?:\/\/|\/?\*(?!.*\*\/)))(?:.*?[\s;{}(=,/)])?@[^\s'"`]/m;
const STATEMENT_START = String.raw`(?:^|[;{}]|\*/)[ \t]*(?:export\s+)?`;
const NAMESPACE = new RegExp(
  String.raw`${STATEMENT_START}(?:(?:namespace|module)\s+[\p{ID_Continue}$.]+\s*\{|import\s+[\w$]+\s*=\s*(?!require\b)[\w$])`,
  'mu',
);
/** tsc drops it, and SWC keeps it. */
const EMPTY_IMPORT = /\b(?:im|ex)port\s*\{\s*\}\s*from\b/;
export const PARAMETER_PROPERTY = /\bconstructor\s*\([^;]*?\b(?:public|protected|private|readonly|override)\s/;
const STATIC_FIELD = /\bstatic\s+(?:(?:readonly|override)\s+)*(?:[\w$]+|\[.*?\]|'.*?'|".*?")[ \t]*\??(?:[:;}]|$)/m;
const ENUM = /\b(?:(const|declare)\s+)?enum\s+([\p{ID_Continue}$]+)\s*\{([^}]*)/gu;
const COMMENTS_AND_LITERALS = /\/\*[^]*?\*\/|\/\/.*|=\s*(?:-?\d+|'[^'\\\n]*'|"[^"\\\n]*")(?=\s*(?:,|$|\/[/*]))/g;

/** SWC is right about an enum that is declared once and whose values are literals. */
function hasHardEnum(source: string): boolean {
  const names = new Set<string>();
  for (const [, modifier, name, members] of source.matchAll(ENUM)) {
    if (modifier || names.has(name!) || members!.replace(COMMENTS_AND_LITERALS, '').includes('=')) return true;
    names.add(name!);
  }
  return false;
}

/** It goes by the text, and errs towards TypeScript, which costs only time. */
export function hasSyntaxForTypeScript(file: string, source: string, options: CompileOptions): boolean {
  if ((source.includes('enum') && hasHardEnum(source)) || NAMESPACE.test(source) || EMPTY_IMPORT.test(source))
    return true;
  // Below ES2022 a field's value can read a parameter property. A static field without a value is not defined there.
  // SWC would keep native fields, which differ in both.
  const definesByHand = options.lowersFields && options.defineFields;
  if (definesByHand && (PARAMETER_PROPERTY.test(source) || STATIC_FIELD.test(source))) return true;
  if (!options.legacyDecorators || !source.includes('@') || !DECORATOR.test(source)) return false;
  if (!source.includes('store-run') && /^\s*@[\w$.]+\(/m.test(source)) return true;
  return hasHardDecorators(file, source, options.extension, options.decoratorMetadata);
}

const GAP = String.raw`(?:\s|/\*[^]*?\*/|//.*\n)*`;
const MEMBER = String.raw`${GAP}(?:\??\.${GAP}([\p{ID_Continue}$]+)|(?:\?\.)?\[\s*["'\x60]([^"'\x60]*)["'\x60]\s*\])`;
const NEXT_MEMBER = new RegExp(MEMBER, 'uy');
const ROOT = new RegExp(
  String.raw`(?<![\p{ID_Continue}$])(?<![^.]\.)[\p{ID_Start}_$][\p{ID_Continue}$]*(?=${MEMBER})`,
  'gu',
);
/** Globals of browsers and test runners. Those of Node are in globalThis. */
const KNOWN_GLOBALS = new Set(
  (
    'arguments module exports require window document self location history navigator localStorage sessionStorage ' +
    'jest vi vitest expect assert describe it test suite context'
  ).split(' '),
);

/** The members that are read one after the other from this offset. A method that is called is no member of an enum. */
function membersAt(code: string, offset: number): string[] {
  const members: string[] = [];
  let end = (NEXT_MEMBER.lastIndex = offset);
  for (let match; (match = NEXT_MEMBER.exec(code)); end = NEXT_MEMBER.lastIndex) members.push(match[1] ?? match[2]!);
  return code[end] === '(' ? members.slice(0, -1) : members;
}

function importsOf(program: Program): Map<string, { specifier: string; name: string | undefined }> {
  const imports = new Map<string, { specifier: string; name: string | undefined }>();
  for (const node of program.body) {
    if (node.type !== 'ImportDeclaration') continue;
    for (const one of node.specifiers) {
      const whole = one.type === 'ImportDefaultSpecifier' ? 'default' : undefined;
      const imported = one.type === 'ImportSpecifier' ? one.imported : undefined;
      const name = imported?.type === 'Identifier' ? imported.name : (imported?.value?.toString() ?? whole);
      imports.set(one.local.name, { specifier: String(node.source.value), name });
    }
  }
  return imports;
}

/**
 * A const enum of another file leaves no mark where it is used. But it can only be used as `Name.member`, so only
 * such names have to be looked up. This gives each of those uses as a list of names. `code` has its types stripped.
 */
function memberReads(program: Program, code: string, isWanted: (name: string) => boolean): string[][] {
  const suspects = new Set<string>();
  for (const { 0: name, index } of code.matchAll(ROOT)) {
    if (!suspects.has(name) && isWanted(name) && membersAt(code, index + name.length).length > 0) suspects.add(name);
  }
  if (suspects.size === 0) return [];
  const reads = findUsage(program, suspects).references.map(({ node }) => [node.name, ...membersAt(code, node.end)]);
  return reads.filter((names) => names.length > 1);
}

/** The global names that the code uses and that may be const enums, or namespaces with one. */
export function findGlobalConstEnums(file: string, program: Program, code: string, lookup: TypeLookup): string[] {
  const declared = program.body.flatMap((node) => declaredNames('declaration' in node ? node.declaration : node));
  const own = new Set([...declared, ...importsOf(program).keys(), RUNTIME]);
  const isUnknown = (name: string): boolean => !own.has(name) && !KNOWN_GLOBALS.has(name) && !(name in globalThis);
  const names = new Set(memberReads(program, code, isUnknown).map(([name]) => name!));
  return [...names].filter((name) => mayBeGlobalConstEnum(name, file, lookup));
}

/** Whether an import may be a const enum, which tsc replaces by its values. */
export function importsNeedTypes(file: string, program: Program, code: string, lookup: TypeLookup): boolean {
  const imports = importsOf(program);
  const isImported = (name: string): boolean => {
    const specifier = imports.get(name)?.specifier;
    return specifier !== undefined && !isBuiltin(specifier) && !MOCKER_MODULES.includes(specifier);
  };
  const asked = new Set<string>();
  return memberReads(program, code, isImported).some(([local, ...members]) => {
    const { specifier, name = members.shift()! } = imports.get(local!)!;
    const key = `${local}.${name}`;
    if (members.length === 0 || asked.has(key)) return false;
    asked.add(key);
    return mayBeConstEnum(specifier, file, name, lookup);
  });
}

/**
 * Whether a module may be imported only to export its types again, in which case tsc does not load it. A name in lower
 * case is taken for a value, so that most barrels need no look at other files.
 */
export function mayForwardOnlyTypes(file: string, program: Program, lookup: TypeLookup): boolean {
  const nameOf = (node: Identifier | Literal): string => (node.type === 'Identifier' ? node.name : String(node.value));
  const imports = importsOf(program);
  const forwarded = new Map<string, string[]>();
  for (const node of program.body) {
    if (node.type !== 'ExportNamedDeclaration') continue;
    for (const { local } of node.specifiers) {
      const from = node.source ? { specifier: nameOf(node.source), name: nameOf(local) } : imports.get(nameOf(local));
      if (from?.name) getOrCreate(forwarded, from.specifier, () => []).push(from.name);
    }
  }
  return [...forwarded].some(([specifier, names]) => {
    const suspects = names.filter((name) => /^\p{Lu}/u.test(name));
    const types = suspects.length === 0 || isBuiltin(specifier) ? undefined : findTypes(specifier, file, lookup);
    if (types === undefined) return false;
    const mayBeType = (name: string): boolean => !isPlainValue(specifier, file, name, lookup);
    // The loader drops a name that an ES module lacks. It cannot know which names CommonJS lacks.
    if (/\.d\.[cm]?ts$/.test(types) || lookup.settings.compile.commonJs) return suspects.some(mayBeType);
    return suspects.length === names.length && suspects.every(mayBeType);
  });
}
