// Splits a script of package.json into commands and words, as far as that can be done without running it.
import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { statOf } from '../../../support/paths.js';

export interface Word {
  text: string;
  /** It has a wildcard outside quotes, which the shell expands. */
  isGlob?: boolean;
  /** It holds the output of another command. */
  isComputed?: boolean;
}

export interface ShellCommand {
  words: Word[];
  /** The operator before it, such as `&&`. */
  after: string;
}

const COMPUTED = String.raw`\$\((?:[^()]|\([^()]*\))*\)|` + '`[^`]*`';
const PIECE = String.raw`${COMPUTED}|'[^']*'|"(?:\\.|[^"\\])*"|\\.|[^\s&|;()<>]`;
const TOKEN = new RegExp(String.raw`(?:\d?[<>]+|&>)&?\s*[^\s&|;()]+|(&&|\|\||[;|&()\n])|((?:${PIECE})+)`, 'g');

function withVariables(text: string, env: NodeJS.ProcessEnv): string {
  return text.replace(
    /\\([$"\\])|\$(\w+)|\$\{(\w+)(?::?-([^}]*))?\}/g,
    (_, escaped?: string, plain?: string, braced?: string, fallback?: string) =>
      escaped ?? (env[plain ?? braced!] || (fallback ?? '')),
  );
}

function wordOf(source: string, env: NodeJS.ProcessEnv): Word {
  const word: Word = { text: '' };
  for (const [piece] of source.matchAll(/'[^']*'|"(?:\\.|[^"\\])*"|\\.|[^'"\\]+/g)) {
    if (piece.startsWith("'")) word.text += piece.slice(1, -1);
    else if (piece.startsWith('\\')) word.text += piece.slice(1);
    else {
      const isQuoted = piece.startsWith('"');
      word.isComputed ||= /\$\(|`/.test(piece);
      word.isGlob ||= !isQuoted && /[*?]/.test(piece);
      word.text += withVariables(isQuoted ? piece.slice(1, -1) : piece, env);
    }
  }
  return word;
}

export function splitCommands(script: string, env: NodeJS.ProcessEnv): ShellCommand[] {
  const commands: ShellCommand[] = [{ words: [], after: '' }];
  for (const [, operator, source] of script.matchAll(TOKEN)) {
    if (operator) commands.push({ words: [], after: operator });
    const word = source ? wordOf(source, env) : undefined;
    // A variable that is empty leaves no word, unless it is in quotes.
    if (word && (word.text || /['"]/.test(source!))) commands.at(-1)!.words.push(word);
  }
  return commands;
}

/** `*` and `?` stand for any characters but those in `separators`. */
export function wildcardRegex(pattern: string, separators: string): RegExp {
  const any = `[^${separators}]`;
  const wildcards: Record<string, string> = { '**': '.*', '*': `${any}*`, '?': any };
  return new RegExp(`^${pattern.replace(/\*\*|[^\w]/g, (sign) => wildcards[sign] ?? `\\${sign}`)}$`);
}

/** What `sh` makes of a glob. To it, `**` is the same as `*`. */
export function expandGlob(glob: string, folder: string): string[] {
  let paths = [glob.startsWith('/') ? '/' : ''];
  for (const part of glob.split('/').filter(Boolean)) {
    const pattern = wildcardRegex(part, '/');
    paths = paths.flatMap((path) => {
      if (!statOf(resolve(folder, path))?.isDirectory()) return [];
      const names = /[*?]/.test(part) ? readdirSync(resolve(folder, path)).sort() : [part];
      return names
        .filter((name) => pattern.test(name) && (part.startsWith('.') || !name.startsWith('.')))
        .map((name) => join(path, name));
    });
  }
  return paths.filter((path) => statOf(resolve(folder, path)));
}
