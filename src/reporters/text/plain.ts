// Makes users' text safe to show.
/* oxlint-disable no-control-regex -- finding control characters is the job */

const COLOUR_CODES = /\x1b\[[\d;:]*m/g;
const CONTROLS = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]/g;

function escaped(control: string): string {
  const code = control.charCodeAt(0);
  return code > 0xff ? `\\u${code.toString(16)}` : `\\x${code.toString(16).padStart(2, '0')}`;
}

/** Drops colour codes and spells out other control characters. Line breaks and tabs stay. */
export function plainText(text: string): string {
  return text.replace(COLOUR_CODES, '').replaceAll('\r\n', '\n').replace(CONTROLS, escaped).toWellFormed();
}

export function plainLine(text: string): string {
  return plainText(text).replaceAll('\n', '\\n');
}

/**
 * Matches "::" at the start of a line. The indent excludes line breaks, or many empty lines would take quadratic time.
 */
export const COMMAND_START = /^([^\S\n\r\u2028\u2029]*):(?=:)/gm;

/** GitHub's runner takes a line of the log for a command if it starts with "::", or holds "##[". */
export function withoutCommands(text: string): string {
  return text.replace(COMMAND_START, '$1\\:').replaceAll('##[', '##\\[');
}

export function indent(text: string, margin: string): string {
  return text.replace(/^(?=.)/gm, margin);
}

export function formatMs(ms: number): string {
  return ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(ms < 10_000 ? 2 : 1)} s`;
}

export function titleOf({ suite, name }: { suite: string[]; name: string }): string {
  return plainLine([...suite, name].join(' › '));
}
