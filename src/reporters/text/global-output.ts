// What a `globalSetup` module or its teardown prints, with the module's name before each line.
import type { GlobalOutput } from '../../protocol.js';
import type { Colours } from './colours.js';
import { plainLine, plainText } from './plain.js';

export function formatGlobalOutput({ file, text }: GlobalOutput, { dim }: Colours): string {
  const margin = dim(`${plainLine(file.replace(/^\.\//, ''))} │`);
  const lines = plainText(text).trimEnd().split('\n');
  return text.trim() ? lines.map((line) => `${margin} ${line}\n`).join('') : '';
}
