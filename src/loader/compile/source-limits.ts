// Refuses a source that the compiler would crash on, or would take minutes over.
import { library } from '../../support/library.js';
import { errorAt, positionAt } from '../../support/source-error.js';

const MAX_COMPILED_MIB = 32;
const MAX_NESTING = 1000;

/** Counts the brackets in strings and comments too, so it is quick but only a suspicion. */
function mayNestTooDeeply(source: string): boolean {
  let depth = 0;
  for (let index = 0; index < source.length && depth <= MAX_NESTING; index++) {
    const code = source.charCodeAt(index);
    if (code === 40 || code === 91 || code === 123) depth++;
    else if (depth > 0 && (code === 41 || code === 93 || code === 125)) depth--;
  }
  return depth > MAX_NESTING;
}

function offsetOfDeepNesting(source: string): number | undefined {
  let depth = 0;
  try {
    // The tokenizer knows no decorators, but a name in their place nests the same.
    const tokens = library<typeof import('acorn')>('acorn').tokenizer(source.replaceAll('@', '_'), {
      ecmaVersion: 2025,
    });
    for (const { type, start } of tokens) {
      if (['(', '[', '{', '${'].includes(type.label)) depth++;
      else if ([')', ']', '}'].includes(type.label)) depth--;
      if (depth > MAX_NESTING) return start;
    }
  } catch {
    // JSX, or a syntax error, which the compiler will name.
  }
  return undefined;
}

export function assertCompilable(file: string, source: string): void {
  if (source.length > MAX_COMPILED_MIB * 1024 * 1024) {
    const message = `${file} is too large to compile: the limit is ${MAX_COMPILED_MIB} MiB. Move its data to a JSON file.`;
    throw errorAt(new RangeError(message), { file, line: 1, column: 1 });
  }
  const offset = mayNestTooDeeply(source) ? offsetOfDeepNesting(source) : undefined;
  if (offset === undefined) return;
  const message = `${file} is nested too deeply to compile: the limit is ${MAX_NESTING} levels of brackets.`;
  throw errorAt(new RangeError(message), positionAt(file, source, offset));
}
