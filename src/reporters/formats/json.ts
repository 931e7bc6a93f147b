import type { Reporter } from '../../protocol.js';
import type { Output } from '../text/output.js';
import { finalReporter } from './final.js';

/** JSON does not escape these, but a terminal acts on DEL and the C1 controls, and GitHub's runner acts on "##[". */
const UNSAFE_IN_A_LOG = /[\x7f-\x9f]|(?<=##)\[/g;

export function toJson(value: unknown, indent = 2): string {
  const escaped = (character: string): string => `\\u00${character.charCodeAt(0).toString(16)}`;
  return `${JSON.stringify(value, null, indent).replace(UNSAFE_IN_A_LOG, escaped)}\n`;
}

export function createJsonReporter(output: Output): Reporter {
  return finalReporter(output, toJson);
}
