// Puts the names that the user wrote in place of the compiler's, in the code that V8 quotes in messages and frames.
import { getOrCreate } from '../../support/maps.js';
import type { Compiled, ImportedName } from '../compile/compiled.js';

const { parse } = JSON;
/** Every generated name has a dollar sign after an underscore's word or beside another. */
export const MAY_BE_GENERATED = /_[\w$]*\$\d|\$\$[a-z]/;
/** An import, and V8's way to write a call of one: `(0 , _cart$0.total)`. Unicode classes are slow to build. */
const importPattern = (): RegExp =>
  /(\(0 , )?(?<![\w$])(_[\w$]*\$\d+_*)(?![\w$])(?:\.([\p{ID_Continue}$]+)|\["(.*?)"\])?(\))?/gu;
const OTHERS: [generated: RegExp, written: string][] = [
  [/\$\$m_*\.meta\b/g, 'import.meta'],
  [/\$\$m_*\.import\b/g, 'import'],
  [/\$\$(?:def|anonymous)_*(?![\w$])/g, 'default'],
  [/\$\$(?:hoisted(?:At)?\d+|class\d+\$|p_*\d)[\w$]*/g, '<anonymous>'],
];

const parsed = new WeakMap<Compiled, ImportedName[]>();

export function importedNames(compiled: Compiled): ImportedName[] {
  return getOrCreate(parsed, compiled, () => parse(compiled.importedNames ?? '[]') as ImportedName[]);
}

/**
 * A hoisted mock runs before the imports are there. If it reads one, V8 speaks of a property of `undefined`.
 * Gives the name of the import, if one is read at this place in the running code.
 */
export function importAt(compiled: Compiled, line: number, column: number, imported: string): string | undefined {
  const before = compiled.code.split('\n', line)[line - 1]?.slice(0, column - 1) ?? '';
  return importedNames(compiled).find(
    ([, , variable, name]) => name === imported && before.endsWith(`${variable}.`),
  )?.[0];
}

export function withWrittenNames(text: string, compiled: Compiled, source: string): string {
  const localOf = (variable: string, imported: string | null): string | undefined =>
    importedNames(compiled).find((one) => one[2] === variable && one[3] === imported)?.[0];
  let result = text.replace(
    importPattern(),
    (whole, opening = '', variable: string, name?: string, key?: string, closing = '') => {
      const local = localOf(variable, name ?? key ?? null);
      if (local) return opening && closing ? local : opening + local + closing;
      const namespace = localOf(variable, null);
      return namespace ? whole.replace(variable, () => namespace) : whole;
    },
  );
  for (const [generated, written] of OTHERS)
    result = result.replace(generated, (name) => (source.includes(name) ? name : written));
  return result;
}
