// SWC adds a number to a local name that is also used further out: `fetch` becomes `fetch1`. That shows in a function's
// `name`, in its text and in error messages, and SWC has no setting against it. So we take the numbers off again.
import { library } from '../../support/library.js';

const WORD = /[\p{ID_Continue}$]+/uy;
const WORDS = /[\p{ID_Continue}$]+/gu;
const LINE_BREAK = /\r\n?|\n/;

function wordAt(line: string | undefined, column: number): string {
  WORD.lastIndex = column;
  return WORD.exec(line ?? '')?.[0] ?? '';
}

/** The names that got a number, each with the name in the source. */
function findRenamed(source: string, code: string, mappings: string): Map<string, string> {
  const { decode } = library<typeof import('@jridgewell/sourcemap-codec')>('@jridgewell/sourcemap-codec');
  const [sourceLines, codeLines] = [source.split(LINE_BREAK), code.split('\n')];
  const renamed = new Map<string, string>();
  decode(mappings).forEach((segments, line) => {
    for (const [column, , sourceLine = 0, sourceColumn = 0] of segments) {
      const name = wordAt(codeLines[line], column);
      if (!/^\D.*\d$/.test(name)) continue;
      const original = wordAt(sourceLines[sourceLine], sourceColumn);
      if (original && name.startsWith(original) && /^\d+$/.test(name.slice(original.length)))
        renamed.set(name, original);
    }
  });
  return renamed;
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

/** A quick test, which spares most files the decoding of their source map. */
function mayHaveRenamed(code: string): boolean {
  return /(?<![\w$])(?!\$\$)[a-z_$][\w$]*\d\b|\P{ASCII}\d/iu.test(code);
}

/**
 * Gives the code with the names of the source, and every column where it was. `keepsNames` is false if a name had to
 * keep its number, since it could otherwise have been taken for another variable.
 */
export function restoreNames(source: string, code: string, mappings: string): { code: string; keepsNames: boolean } {
  const renamed = mayHaveRenamed(code) ? findRenamed(source, code, mappings) : undefined;
  if (!renamed?.size) return { code, keepsNames: true };
  const [written, added, count] = [new Set(source.match(WORDS)), namesInAddedCode(source, code), renamed.size];
  for (const [name, original] of renamed) if (written.has(name) || added.has(original)) renamed.delete(name);

  const { parse, tokTypes } = library<typeof import('acorn')>('acorn');
  let [restored, copied] = ['', 0];
  const onToken = ({ type, start, end }: import('acorn').Token): void => {
    const original = type === tokTypes.name && renamed.get(code.slice(start, end));
    if (!original) return;
    restored += code.slice(copied, start) + original.padEnd(end - start);
    copied = end;
  };
  try {
    parse(code, { ecmaVersion: 'latest', sourceType: 'module', onToken });
  } catch {
    // The next step parses the code again, and reports the error with its place in the source.
    return { code, keepsNames: true };
  }
  return { code: restored + code.slice(copied), keepsNames: renamed.size === count };
}
