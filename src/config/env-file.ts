// Reads a dotenv file. Node's own parseEnv differs from one version to the next, and loses the variable after a line of
// spaces, an indented comment or an empty value.
import { readText } from '../support/files.js';

const NAME = String.raw`^[^\S\n]*(?:export[^\S\n]+)?([^\s=:#]+)[^\S\n]*(?:=|:(?=[^\S\n]))[^\S\n]*`;
/** A value in quotes may span lines. It counts as quoted only if nothing but a comment follows it. */
const QUOTED = String.raw`(["'\x60])((?:\\\2|(?!\2)[^])*)\2[^\S\n]*(?=#|$)`;
const ASSIGNMENT = new RegExp(String.raw`${NAME}(?:${QUOTED}|([^#\n]*))[^\n]*`, 'gm');

export function readEnvFile(path: string): Record<string, string> {
  const assignments = [...readText(path).replace(/\r\n?/g, '\n').matchAll(ASSIGNMENT)];
  return Object.fromEntries(
    assignments.map(([, name, quote, quoted, bare]) => [
      name!,
      quote === '"' ? quoted!.replaceAll('\\n', '\n').replaceAll('\\r', '\r') : (quoted ?? bare!.trimEnd()),
    ]),
  );
}
