// Turns V8's counts for a module into statements, branches and functions of its source.
import { pathToFileURL } from 'node:url';
import { decode, encode, type SourceMapMappings } from '@jridgewell/sourcemap-codec';
import { parse, type AnyNode } from 'acorn';
import { convert } from 'ast-v8-to-istanbul';
import type { FileCoverageData } from 'istanbul-lib-coverage';
import type { Code, CodeStore } from '../loader/code/code-store.js';
import { columnBeforeEdits } from '../loader/compile/edits.js';
import { fullMappings } from '../loader/compile/source-map.js';
import { LineIndex } from '../support/line-index.js';
import { generatedCodeFilter } from './written-code.js';

/** A column past the end of any line. */
const END_OF_LINE = 1e6;

interface Range {
  startOffset: number;
  endOffset: number;
  count: number;
}

/** `steps` are by offset in the code as it ran. The ranges are in `text`, where imports were not yet rewritten. */
function rangesIn(text: string, { compiled }: Code, steps: Map<number, number>): Range[] {
  const [ran, before] = [new LineIndex(compiled.code), new LineIndex(text)];
  const ranges: Range[] = [];
  let [startOffset, count] = [0, 0];
  for (const [offset, rise] of [...steps].sort(([one], [other]) => one - other)) {
    const { line, column } = ran.positionOf(offset);
    const endOffset = before.offsetOf(line, columnBeforeEdits(compiled.codeShifts ?? [], line, column));
    if (endOffset > startOffset) ranges.push({ startOffset, endOffset, count });
    [startOffset, count] = [Math.max(startOffset, endOffset), count + rise];
  }
  return ranges;
}

function parseModuleOrScript(text: string): AnyNode {
  try {
    return parse(text, { ecmaVersion: 'latest', sourceType: 'module' });
  } catch {
    return parse(text, { ecmaVersion: 'latest', sourceType: 'script', allowReturnOutsideFunction: true });
  }
}

function filterOf(
  { file, source, settings }: Code,
  text: string,
  mappings: SourceMapMappings,
): ReturnType<typeof generatedCodeFilter> | undefined {
  try {
    return generatedCodeFilter(file, source, settings.compile.extension, text, mappings);
  } catch (error) {
    // A transformer may know syntax that we do not, such as Flow's.
    if (settings.transform && error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** There may be several results, or one for another file, if the module brings a source map of its own. */
export async function convertCounts(
  codes: CodeStore,
  code: Code,
  steps: Map<number, number>,
): Promise<FileCoverageData[]> {
  const { file, source, compiled } = code;
  const lowered = compiled.mappings === undefined ? undefined : codes.lower(code);
  const text = lowered?.code ?? source;
  const mappings = lowered && decode(fullMappings(lowered));
  const url = pathToFileURL(file).href;
  const results = await convert<AnyNode, AnyNode>({
    code: text,
    ast: parseModuleOrScript(text),
    coverage: { url, functions: [{ functionName: '', isBlockCoverage: true, ranges: rangesIn(text, code, steps) }] },
    sourceMap: mappings && {
      version: 3,
      sources: [url],
      sourcesContent: [source],
      names: [],
      mappings: encode(mappings),
    },
    ignoreNode: mappings && filterOf(code, text, mappings),
  });
  return (Object.values(results) as FileCoverageData[]).map(({ path, statementMap, fnMap, branchMap, s, f, b }) => {
    // V8 has no count for a missing `else`. It is worked out by subtraction, which can give a negative number.
    for (const counts of Object.values(b)) counts.forEach((count, index) => (counts[index] = Math.max(0, count)));
    // A round trip through JSON gives the data the same form as data that is read from a shard's report.
    return JSON.parse(
      JSON.stringify({ path, statementMap, fnMap, branchMap, s, f, b }, (_key, value: unknown) =>
        value === Infinity ? END_OF_LINE : value,
      ),
    ) as FileCoverageData;
  });
}
