// Reads Jest's command line as the options that it stands for.
import { UsageError, messageOf } from '../../../support/usage-error.js';
import { FLAG_ALIASES, optionNamed } from './option-table.js';
import type { JestConfig } from './types.js';

function nameOf(written: string): string {
  const name = written.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  return Object.hasOwn(FLAG_ALIASES, name) ? FLAG_ALIASES[name]! : name;
}

export function parseJsonFlag(name: string, text: string): JestConfig {
  try {
    return JSON.parse(text) as JestConfig;
  } catch (error) {
    throw new UsageError(`--${name} in the test script is not valid JSON: ${messageOf(error)}`);
  }
}

/** `-iu` is `-i -u`, and `-w2` is `-w=2`. */
function ungrouped(word: string): string[] {
  const [, letters, value] = /^-([a-z]+)=?(.*)$/i.exec(word) ?? [];
  if (!letters) return [word];
  return [...letters].map((letter, at) => `--${letter}${value && at === letters.length - 1 ? `=${value}` : ''}`);
}

/** The words that belong to no flag are in `testPathPatterns`. */
export function parseFlags(args: string[]): { flags: JestConfig; unknown: string[] } {
  const flags: JestConfig = {};
  const unknown: string[] = [];
  const words = [...args];
  const append = (name: string, values: string[]): void => {
    flags[name] = [flags[name] ?? [], values].flat();
  };
  const takeIf = (pattern: RegExp): string | undefined => (pattern.test(words[0] ?? '-') ? words.shift() : undefined);

  while (words.length > 0) {
    words.unshift(...ungrouped(words.shift()!));
    const word = words.shift()!;
    const [, isNegated, written, attached] = /^--(no-)?([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (written === undefined) {
      append('testPathPatterns', word === '--' ? words.splice(0) : [word]);
      continue;
    }
    // "--no-stack-trace" is a name of its own.
    const name = isNegated && optionNamed(nameOf(`no-${written}`)) ? nameOf(`no-${written}`) : nameOf(written);
    const kind = optionNamed(name)?.flag;
    if (!kind) unknown.push(word);
    else if (isNegated) flags[name] = false;
    else if (kind === 'switch') flags[name] = (attached ?? takeIf(/^(?:true|false)$/)) !== 'false';
    else if (kind === 'number') flags[name] = Number(attached ?? takeIf(/^-?\d+$/) ?? 1);
    else if (kind === 'list') {
      append(name, attached === undefined ? [] : [attached]);
      for (let next; (next = takeIf(/^(?!-)/)) !== undefined;) append(name, [next]);
    } else {
      const text = attached ?? takeIf(/^(?!-)/) ?? '';
      if (name === 'collectCoverageFrom')
        append(name, text.startsWith('["') ? (parseJsonFlag(name, text) as never) : [text]);
      else flags[name] = kind === 'json' ? parseJsonFlag(name, text) : text;
    }
  }
  return { flags, unknown };
}
