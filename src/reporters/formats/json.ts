import type { Reporter } from '../../protocol.js';
import type { Output } from '../text/output.js';
import { finalReporter } from './final.js';

/** What JSON leaves as it is, and a terminal (DEL, the C1 controls) or GitHub's runner ("##[") would act on. */
const ACTIVE = /[\x7f-\x9f]|(?<=##)\[/g;

export function toJson(value: unknown, indent = 2): string {
  const escaped = (character: string): string => `\\u00${character.charCodeAt(0).toString(16)}`;
  return `${JSON.stringify(value, null, indent).replace(ACTIVE, escaped)}\n`;
}

export function createJsonReporter(output: Output): Reporter {
  return finalReporter(output, toJson);
}
