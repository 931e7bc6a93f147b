// SWC adds a number to a local name that is also used further out: `fetch` becomes `fetch1`. That shows in a function's
// `name`, in its text and in error messages, and SWC has no setting against it. So we take the numbers off again.
import { library } from '../../support/library.js';

const WORD = /[\p{ID_Continue}$]+/uy;
const LINE_BREAK = /\r\n?|\n/;

function wordAt(line: string | undefined, column: number): string {
  WORD.lastIndex = column;
  return WORD.exec(line ?? '')?.[0] ?? '';
}

/** `renamed` has the source's name for each name that got a number. `origins` has the source's word, by offset in the code. */
function findRenamed(
  source: string,
  code: string,
  mappings: string,
): { renamed: Map<string, string>; origins: Map<number, string> } {
  const { decode } = library<typeof import('@jridgewell/sourcemap-codec')>('@jridgewell/sourcemap-codec');
  const [sourceLines, codeLines] = [source.split(LINE_BREAK), code.split('\n')];
  const [renamed, origins] = [new Map<string, string>(), new Map<number, string>()];
  let lineStart = 0;
  decode(mappings).forEach((segments, line) => {
    for (const [column, , sourceLine = 0, sourceColumn = 0] of segments) {
      const name = wordAt(codeLines[line], column);
      if (!/^\D.*\d$/.test(name)) continue;
      const original = wordAt(sourceLines[sourceLine], sourceColumn);
      origins.set(lineStart + column, original);
      if (original && name.startsWith(original) && /^\d+$/.test(name.slice(original.length)))
        renamed.set(name, original);
    }
    lineStart += (codeLines[line]?.length ?? 0) + 1;
  });
  return { renamed, origins };
}

/** The names that SWC's own code declares or reads. A local of such a name needs its number. */
function namesInAddedCode(source: string, code: string): Set<string> {
  const names = new Set(/\busing\s/.test(source) && code.includes('_ts_dispose') ? ['env', 'e', '_', 'result'] : []);
  // An enum or a namespace becomes a function whose parameter has its name.
  for (const [, path] of source.matchAll(/\b(?:enum|namespace|module)\s+([\p{ID_Continue}$.]+)\s*\{/gu))
    for (const name of path!.split('.')) names.add(name);
  for (const [, name] of code.matchAll(/\bas (_\w+?)\d*\b/g)) names.add(name!);
  if (code.includes('_ts_metadata'))
    for (const name of ['Object', 'Function', 'String', 'Number', 'Boolean', 'Array', 'Symbol', 'BigInt'])
      names.add(name);
  return names;
}

function namesIn(code: string): { name: string; start: number }[] {
  const { parse, tokTypes } = library<typeof import('acorn')>('acorn');
  const tokens: import('acorn').Token[] = [];
  try {
    parse(code, { ecmaVersion: 'latest', sourceType: 'module', onToken: tokens });
  } catch {
    // The next step parses the code again, and reports the error with its place in the source.
    return [];
  }
  return tokens
    .filter(({ type }) => type === tokTypes.name)
    .map(({ start, end }) => ({ name: code.slice(start, end), start }));
}

/** A quick test, which spares most files the decoding of their source map. */
function mayHaveRenamed(code: string): boolean {
  return /(?<![\w$])(?!\$\$)[a-z_$][\w$]*\d\b|\P{ASCII}\d/iu.test(code);
}

/**
 * Gives the code with the names of the source, and every column where it was. `keepsNames` is false if a name had to
 * keep its number, since it could otherwise have been taken for another variable.
 */
export function restoreNames(source: string, code: string, mappings: string): { code: string; keepsNames: boolean } {
  const found = mayHaveRenamed(code) ? findRenamed(source, code, mappings) : undefined;
  if (!found?.renamed.size) return { code, keepsNames: true };
  const { renamed, origins } = found;
  const [added, count] = [namesInAddedCode(source, code), renamed.size];
  const alternatives = [...renamed.keys()].join('|').replaceAll('$', '\\$');
  const pattern = new RegExp(String.raw`(?<![\w$\x80-\uffff])(?:${alternatives})(?![\w$\x80-\uffff])`, 'g');
  const written = new Set(source.match(pattern));
  // A name that the source lacks cannot be in a string, so there is no need to parse the code.
  const uses =
    written.size > 0
      ? namesIn(code).filter(({ name }) => renamed.has(name))
      : [...code.matchAll(pattern)].map(({ 0: name, index: start }) => ({ name, start }));
  for (const { name, start } of uses) {
    const original = renamed.get(name);
    // If the source has the numbered name too, only the source map can tell the two apart.
    const isUnclear = written.has(name) && origins.get(start) !== name && origins.get(start) !== original;
    if (original && (isUnclear || added.has(original))) renamed.delete(name);
  }
  let [restored, copied] = ['', 0];
  for (const { name, start } of uses) {
    const original = renamed.get(name);
    if (!original || origins.get(start) === name) continue;
    restored += code.slice(copied, start) + original.padEnd(name.length);
    copied = start + name.length;
  }
  return { code: restored + code.slice(copied), keepsNames: renamed.size === count };
}
