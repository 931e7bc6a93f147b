// Maps positions in running code back to the source.
import type { SourceMapMappings, SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type { Position } from '../../support/call-sites.js';
import { lastBefore } from '../../support/extents.js';
import { library } from '../../support/library.js';
import { getOrCreate } from '../../support/maps.js';
import type { Compiled } from './compiled.js';
import { columnAfterEdits, columnBeforeEdits } from './edits.js';

const codec = (): typeof import('@jridgewell/sourcemap-codec') => library('@jridgewell/sourcemap-codec');
const decoded = new WeakMap<Compiled, SourceMapMappings>();

function linesOf(compiled: Compiled): SourceMapMappings {
  return getOrCreate(decoded, compiled, () =>
    codec()
      .decode(compiled.mappings ?? '')
      .map((segments) => segments.filter((segment) => segment.length > 1)),
  );
}

/** Code that the compiler added has no mapping of its own, and counts as the nearest code before it. */
function nearestSegment(lines: SourceMapMappings, line: number, column: number): SourceMapSegment | undefined {
  const segments = lines[line] ?? [];
  let found = segments[lastBefore(segments, ([start]) => start <= column)] ?? segments[0];
  for (let earlier = line - 1; !found && earlier >= 0; earlier--) found = lines[earlier]?.at(-1);
  return found;
}

export function originalPosition(compiled: Compiled, position: Position): Position {
  let line = position.line - 1;
  let column = columnBeforeEdits(compiled.codeShifts ?? [], line, position.column - 1);
  if (compiled.mappings !== undefined) {
    [, , line = 0, column = 0] = nearestSegment(linesOf(compiled), line, column) ?? [];
    column = columnBeforeEdits(compiled.sourceShifts ?? [], line, column);
  }
  return { file: position.file, line: line + 1, column: column + 1 };
}

/** One standard source map over all the steps of compiling, for tools that read such maps. With `mapsPrefix`, the code before the first statement counts as the start of the file. */
export function fullMappings(compiled: Compiled, mapsPrefix = false): string {
  const { codeShifts = [], sourceShifts = [] } = compiled;
  const lines = linesOf(compiled).map((segments, line) =>
    segments.map(([column, , sourceLine = 0, sourceColumn = 0]): SourceMapSegment => {
      return [
        columnAfterEdits(codeShifts, line, column),
        0,
        sourceLine,
        columnBeforeEdits(sourceShifts, sourceLine, sourceColumn),
      ];
    }),
  );
  if (mapsPrefix && lines[0]?.[0]?.[0] !== 0) (lines[0] ??= []).unshift([0, 0, 0, 0]);
  return codec().encode(lines);
}
