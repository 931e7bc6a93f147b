// Tells whether an import cycle explains a failure, and if so shows the files of the cycle.
import type { Problem } from '../../report.js';
import type { Position } from '../../support/call-sites.js';
import { readText } from '../../support/files.js';
import { withRealFiles } from '../../support/originals.js';
import { isFile, projectPath } from '../../support/paths.js';
import { userFramesOf } from '../../support/stack.js';
import { earlyReads, type EarlyRead } from './early-reads.js';
import type { ModuleRecord } from './record.js';

const UNINITIALIZED = /^Cannot access '(.+)' before initialization/;
const SPEAKS_OF_UNDEFINED = /\bundefined\b|\bNaN\b/;
const WRONG_TYPE = /is not (?:a function|a constructor|iterable|callable|an object)|must be a function/;
/** What stands before the last `require(` of a text: a pattern or a name, perhaps with a helper of tsc between. */
const BINDING = /(?:\{([^{}]*)\}|([\w$]+))\s*=\s*(?:[\w$]+\()?$/;

interface Suspect {
  from: ModuleRecord;
  /** Where it was read. */
  place: Position | undefined;
  /** Missing if the exports as a whole were not there yet. */
  name?: string;
  isCertain: boolean;
}

function linesOf(file: string): string[] {
  return withRealFiles(() => (isFile(file) ? readText(file).split('\n') : []));
}

/** The shortest chain of imports from `start` to a module that `isEnd` accepts, without `start` itself. */
function importChain(start: ModuleRecord, isEnd: (record: ModuleRecord) => boolean): ModuleRecord[] | undefined {
  const chains = new Map<ModuleRecord, ModuleRecord[]>([[start, []]]);
  for (const [record, chain] of chains) {
    for (const next of record.dependencies) {
      if (isEnd(next)) return [...chain, next];
      if (!chains.has(next)) chains.set(next, [...chain, next]);
    }
  }
  return undefined;
}

/** Starts and ends with the same module. */
function cycleOf(reader: ModuleRecord, from: ModuleRecord): ModuleRecord[] | undefined {
  const importers: ModuleRecord[] = [];
  for (let record: ModuleRecord | undefined = reader; record; record = record.importer) importers.unshift(record);
  // A require() is not among the dependencies.
  const onwards = importChain(reader, (record) => record === from) ?? [from];
  // The cycle may close before `from`, at a barrel that has yet to load it.
  const end = onwards.findIndex((record) => importers.includes(record));
  if (end >= 0) return [...importers.slice(importers.indexOf(onwards[end]!)), ...onwards.slice(0, end + 1)];
  const back = importChain(reader, (record) => record === reader);
  return back && [reader, ...back];
}

/** The variables in which a require() at this place has kept something that was not there yet, with their exports. */
function emptyBindings({ from, partial }: EarlyRead, { file, line, column }: Position): [string, string?][] {
  const lines = linesOf(file).slice(0, line);
  const after = lines.at(-1)?.slice(column - 1) ?? '';
  const [, pattern, whole] =
    BINDING.exec([...lines.slice(-40, -1), lines.at(-1)?.slice(0, column - 1)].join('\n')) ?? [];
  const member = /^require\([^)]*\)\.([\w$]+)/.exec(after)?.[1];
  if (pattern === undefined && member === undefined)
    return whole && (!from!.isComplete || from!.exports !== partial!.exports) ? [[whole]] : [];
  const pairs = pattern?.split(',').map((part) => part.split(':').map((word) => word.trim())) ?? [[member, whole]];
  return pairs.flatMap(([name, local = name]): [string, string][] =>
    name && !partial!.names.includes(name) ? [[local!, name]] : [],
  );
}

function mentions(text: string, name: string): boolean {
  return text.split(/[^\w$]+/).includes(name);
}

function suspectOf(read: EarlyRead, thrown: unknown, problem: Problem): Suspect | undefined {
  const frames = userFramesOf(problem.stack);
  if (read.error !== undefined) {
    const name = read.name ?? UNINITIALIZED.exec(problem.message)?.[1];
    if (read.error !== thrown || name === undefined) return undefined;
    if (read.from) return { from: read.from, place: frames[0], name, isCertain: true };
    const from = read.running && importChain(read.running, ({ id }) => id === frames[0]?.file)?.at(-1);
    const place = frames.find(({ file }) => file !== from?.id);
    return from && from !== read.running && !from.isComplete ? { from, place, name, isCertain: true } : undefined;
  }

  const text = `${problem.message}\n${problem.actual ?? ''}`;
  const isUndefined = SPEAKS_OF_UNDEFINED.test(text);
  const [place] = isUndefined || WRONG_TYPE.test(text) ? userFramesOf(read.stack()) : [];
  if (!place) return undefined;
  const from = read.from!;
  const inReader = frames.find(({ file }) => file === place.file);
  const failedLine = inReader ? (linesOf(inReader.file)[inReader.line - 1] ?? '') : '';
  if (!read.partial) {
    const isCertain = inReader?.line === place.line && (isUndefined || inReader === frames[0]);
    return isCertain || isUndefined || inReader ? { from, place, name: read.name, isCertain } : undefined;
  }
  const bindings = emptyBindings(read, place);
  const used = bindings.find(([local]) => mentions(failedLine, local));
  if (used) return { from, place, name: used[1], isCertain: true };
  const isPossible = inReader?.line === place.line || (isUndefined && bindings.length > 0);
  return isPossible ? { from, place, name: bindings[0]?.[1], isCertain: false } : undefined;
}

function describe(root: string, { running }: EarlyRead, { from, place, name, isCertain }: Suspect): string | undefined {
  const reader = running ?? importChain(from, ({ id }) => id === place?.file)?.at(-1);
  const cycle = reader && cycleOf(reader, from);
  if (!cycle) return undefined;
  const show = (path: string): string => projectPath(root, path);
  const where = place ? `${show(place.file)}:${place.line}` : show(reader.id);
  const fact =
    name === undefined
      ? `${where} got the exports of ${show(from.id)} before that module had set them.`
      : `${where} needs "${name}" before ${show(from.id)} has set it.`;
  return [
    `An import cycle ${isCertain ? 'is' : 'may be'} the cause:`,
    `  ${cycle.map(({ id }) => show(id)).join(' → ')}`,
    fact,
    'To break the cycle, move what these files share into a module of its own, or use the import only inside a function.',
  ].join('\n');
}

/** `problem` describes `thrown`. */
export function cycleHint(root: string, thrown: unknown, problem: Problem): string | undefined {
  let possible: string | undefined;
  for (const read of earlyReads.list.toReversed()) {
    const suspect = suspectOf(read, thrown, problem);
    if (!suspect || (possible && !suspect.isCertain)) continue;
    const hint = describe(root, read, suspect);
    if (hint && suspect.isCertain) return hint;
    possible ??= hint;
  }
  return possible;
}
