// Tells the files that Node can run from those that need our loader. It must be quick, so it parses nothing.
import { readFileSync, realpathSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { aliasTargets } from '../loader/resolve/aliases.js';
import type { Alias } from '../protocol.js';
import { getOrCreate } from '../support/maps.js';
import { foldersUpward, isFile, isInPackage, statOf } from '../support/paths.js';

export const SOURCE_ENDINGS = ['.ts', '.tsx', '.mts', '.cts', '.jsx'];
const REQUIRE_ENDINGS = ['', '.js', '.json', '.node', '/index.js', '/index.json', '/package.json'];
const SOURCES_OF: Record<string, string[]> = {
  '.js': ['.ts', '.tsx', '.jsx'],
  '.jsx': ['.tsx'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
};

const COMMENT_LINES = /^[ \t]*(?:\/\/.*|\/\*(?:(?!\*\/).)*(?:\*\/)?|\* .*)$/gm;
const STATEMENT = String.raw`(?:^|[;}])[ \t]*(?:import\s*|(?:import|export)\b[\w$\s,{}*]*?\bfrom\s*)`;
const CALL = String.raw`(?<![.\w$])(import|require)\s*\(\s*`;
/** Gives the name of the function, if it is a call, and the specifier. */
const REQUESTS = new RegExp(String.raw`(?:${STATEMENT}|${CALL})['"]([^'"\n]+)['"](?!\s*\+)`, 'gm');
const COMPUTED_IMPORT = /\bimport\s*\((?!\s*(['"])[^'"]*\1\s*[,)])/;
const COMPILERS =
  /(?:^|[\\/=\s])(?:tsx|ts-node|tsimp|jiti|sucrase|esbuild-register|@(?:swc|swc-node|oxc-node|babel)[\\/](?:register|core))(?:$|[\\/\s])/;

export function isSource(path: string): boolean {
  return SOURCE_ENDINGS.some((ending) => path.endsWith(ending));
}

export function isJavaScript(path: string): boolean {
  return /\.[cm]?js$/.test(path);
}

/** Whether a flag or a specifier names another tool that compiles TypeScript as it loads. */
export function namesCompiler(text: string): boolean {
  return COMPILERS.test(text);
}

/** The source that a path stands for: itself, `job.ts` for a missing `job.js` or `job`, or a folder's index. */
export function findSource(path: string): string | undefined {
  if (isFile(path)) return isSource(path) ? realpathSync(path) : undefined;
  if (isFile(`${path}.js`) || isFile(join(path, 'index.js'))) return undefined;
  const ending = /\.\w+$/.exec(path)?.[0] ?? '';
  const candidates = [
    ...(SOURCES_OF[ending] ?? []).map((source) => path.slice(0, -ending.length) + source),
    ...SOURCE_ENDINGS.map((source) => path + source),
    ...SOURCE_ENDINGS.map((source) => join(path, `index${source}`)),
  ];
  const found = candidates.find(isFile);
  return found && realpathSync(found);
}

/** The file that `node PATH` runs. */
export function findEntry(path: string): string | undefined {
  const script = [path, `${path}.js`, join(path, 'index.js')].find(isFile);
  return script ? realpathSync(script) : findSource(path);
}

/** What a JavaScript file asks for, itself or through the files that it names by path. */
export interface Needs {
  /** It asks for something that only our loader finds or compiles. */
  loader: boolean;
  /** It imports something that is known only when it runs, and may be TypeScript. */
  unknownImport: boolean;
  /** It sets up a compiler of its own. */
  ownCompiler: boolean;
}

type Findings = Needs & { files: string[] };

/** What Node's require() makes of a name, or nothing if it knows no such name. */
function resolveAsNode(specifier: string, file: string): string | undefined {
  try {
    return createRequire(file).resolve(specifier);
  } catch (error) {
    // Any other error is about a package that is there.
    return (error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND' ? undefined : specifier;
  }
}

function noteName(specifier: string, file: string, isOptional: boolean, findings: Findings): void {
  const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
  const folder = [...foldersUpward(dirname(file))].map((above) => join(above, 'node_modules', name)).find(statOf);
  if (folder) {
    // A package of the same workspace may export its sources.
    findings.unknownImport ||= isSource(specifier) || !isInPackage(realpathSync(folder));
    return;
  }
  const found = resolveAsNode(specifier, file);
  // A name that Node does not know may be one from `paths` or `alias`.
  if (found === undefined ? !isOptional : isSource(found) && isFile(found)) findings.loader = true;
  else if (found && isJavaScript(found) && !isInPackage(found)) findings.files.push(found);
}

function notePath(path: string, isRequire: boolean, findings: Findings): void {
  const found = (isRequire ? REQUIRE_ENDINGS : ['']).map((ending) => path + ending).find(isFile);
  if (found && isJavaScript(found)) findings.files.push(found);
  else findings.loader ||= found ? isSource(found) : findEntry(path) !== undefined;
}

let aliases: Alias[] = [];

/** Call it before any file is asked about, since the answers are kept. */
export function followAliases(configured: Alias[]): void {
  aliases = configured;
}

function readFindings(file: string): Findings {
  const text = isFile(file) ? readFileSync(file, 'utf8').replaceAll(COMMENT_LINES, '') : '';
  const findings: Findings = {
    loader: false,
    unknownImport: COMPUTED_IMPORT.test(text),
    ownCompiler: false,
    files: [],
  };
  const catchesErrors = /\btry\s*\{|\.catch\(/.test(text);
  for (const [, call, specifier = ''] of text.matchAll(REQUESTS)) {
    findings.loader ||= !isInPackage(file) && aliasTargets(specifier, aliases).length > 0;
    if (isBuiltin(specifier) || /^\w+:/.test(specifier)) continue;
    if (/^[./]/.test(specifier)) notePath(resolve(dirname(file), specifier), call === 'require', findings);
    else if (namesCompiler(specifier)) findings.ownCompiler = true;
    else if (!isInPackage(file)) noteName(specifier, file, call !== undefined && catchesErrors, findings);
  }
  return findings;
}

const known = new Map<string, Findings>();

export function needsOf(start: string): Needs {
  const needs: Needs = { loader: false, unknownImport: false, ownCompiler: false };
  const files = new Set([start]);
  for (const file of files) {
    const findings = getOrCreate(known, file, () => readFindings(file));
    needs.loader ||= findings.loader;
    needs.unknownImport ||= findings.unknownImport;
    needs.ownCompiler ||= findings.ownCompiler;
    for (const next of findings.files) files.add(next);
  }
  return needs;
}

/** Whether a file runs in our loader. Both loaders ask this, so that no module is evaluated by the two of them. */
export function needsLoader(file: string): boolean {
  if (isSource(file)) return true;
  if (isInPackage(file) || !isJavaScript(file)) return false;
  const { loader, ownCompiler } = needsOf(file);
  return loader && !ownCompiler;
}
