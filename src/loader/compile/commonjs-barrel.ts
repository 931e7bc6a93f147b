// Finds the require() calls that tsc and Babel write for `export { name } from './file'`.

const DECLARATION = /^(?:var|const) ([\w$]+) = require\((["'])(\.\.?\/[^"'\\\n]+)\2\);$/gm;
const GETTER = /\bget: function (?:get)?\(\) \{\s*return ([\w$]+)\.[\w$]+;\s*\}/g;
const WORD_OR_PATH = /(?<=["'])\.\.?\/[^"'\\\n]+|[\w$]+/g;

function countsOf(texts: Iterable<string>): Map<string, number> {
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  return counts;
}

/** The relative specifiers whose exports the source reads nowhere but in getters. */
export function forwardedSpecifiers(source: string): string[] {
  const inGetters = countsOf(Array.from(source.matchAll(GETTER), ([, variable]) => variable!));
  if (inGetters.size === 0) return [];
  const anywhere = countsOf(source.match(WORD_OR_PATH) ?? []);
  return [...source.matchAll(DECLARATION)]
    .filter(([, variable, , specifier]) => {
      const reads = inGetters.get(variable!);
      return reads && anywhere.get(variable!) === reads + 1 && anywhere.get(specifier!) === 1;
    })
    .map((match) => match[3]!);
}
