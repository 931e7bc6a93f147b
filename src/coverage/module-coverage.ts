// Turns V8's counts for a module into the counts of its statements, branches and functions.
import type { FileCoverageData } from 'istanbul-lib-coverage';
import type { Code, CodeStore } from '../loader/code/code-store.js';
import type { DiskCache } from '../loader/code/disk-cache.js';
import { checksumOfCode, keyOf } from '../loader/code/source-checks.js';
import { columnBeforeEdits } from '../loader/compile/edits.js';
import type { ScriptCounts } from '../protocol.js';
import { LineIndex } from '../support/line-index.js';
import { fillLayout, type Layout, type Range } from './layout.js';

/** How much the count rises at each offset of the code as it ran. Counts of another version of the code are left out. */
function sumOf(code: Code, counts: ScriptCounts[]): Map<number, number> {
  const checksum = checksumOfCode(code);
  const times = new Map<ScriptCounts, number>();
  for (const one of counts) if (one.checksum === checksum) times.set(one, (times.get(one) ?? 0) + 1);
  const sum = new Map<number, number>();
  for (const [{ steps }, factor] of times) {
    for (let at = 0; at < steps.length; at += 2)
      sum.set(steps[at]!, (sum.get(steps[at]!) ?? 0) + steps[at + 1]! * factor);
  }
  return sum;
}

/** The ranges are in `text`, where imports were not yet rewritten. */
function rangesIn(text: string, code: Code, counts: ScriptCounts[]): Range[] {
  const { compiled } = code;
  const [ran, before] = [new LineIndex(compiled.code), new LineIndex(text)];
  const ranges: Range[] = [];
  let [startOffset, count] = [0, 0];
  for (const [offset, rise] of [...sumOf(code, counts)].sort((one, other) => one[0] - other[0])) {
    const { line, column } = ran.positionOf(offset);
    const endOffset = before.offsetOf(line, columnBeforeEdits(compiled.codeShifts ?? [], line, column));
    if (endOffset > startOffset) ranges.push({ startOffset, endOffset, count });
    startOffset = Math.max(startOffset, endOffset);
    count += rise;
  }
  return ranges;
}

async function convertCounts(
  codes: CodeStore,
  code: Code,
  counts: ScriptCounts[],
  cache: DiskCache | undefined,
): Promise<FileCoverageData[]> {
  const { file, source, settings, compiled } = code;
  // Such a map names other files, on which the result then depends.
  const hasOwnMap = compiled.mappings === undefined && source.includes('sourceMappingURL=');
  const entry = `${file}.coverage`;
  const key = [keyOf(settings), compiled.code, compiled.mappings].join('\0');
  let layout: Layout | undefined = cache?.read(entry, source, key);
  if (!layout) {
    const converter = new (await import('./convert.js')).Converter(codes, code);
    layout = cache && !hasOwnMap ? await converter.layout() : undefined;
    if (!layout) return converter.convert(rangesIn(converter.text, code, counts));
    cache!.write(entry, source, key, layout);
  }
  return fillLayout(layout, file, rangesIn(layout.code, code, counts));
}

/** There may be several results, or one for another file, if the module brings a source map of its own. */
export async function coverageOfModule(
  codes: CodeStore,
  code: Code,
  counts: ScriptCounts[],
  cache: DiskCache | undefined,
): Promise<FileCoverageData[]> {
  const results = await convertCounts(codes, code, counts, cache);
  // V8 has no count for a missing `else`. It is worked out by subtraction, which can give a negative number.
  for (const branches of results.flatMap(({ b }) => Object.values(b)))
    branches.forEach((count, index) => (branches[index] = Math.max(0, count)));
  return results;
}
