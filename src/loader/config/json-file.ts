import type { ParseError } from 'jsonc-parser';
import { readText } from '../../support/files.js';
import { library } from '../../support/library.js';
import { errorAt, namingOverflow, positionAt } from '../../support/source-error.js';
import { isRecord } from '../../support/values.js';

const { parse } = JSON;

function parseLeniently(file: string, text: string, allowComments: boolean): unknown {
  const jsonc = library<typeof import('jsonc-parser')>('jsonc-parser');
  const errors: ParseError[] = [];
  const options = {
    disallowComments: !allowComments,
    allowTrailingComma: allowComments,
    allowEmptyContent: allowComments,
  };
  // tsc takes a no-break space for white space.
  const value: unknown = jsonc.parse(allowComments ? text.replaceAll('\u00a0', ' ') : text, errors, options);
  if (!errors[0]) return value ?? {};
  const position = positionAt(file, text, errors[0].offset);
  const reason = jsonc
    .printParseErrorCode(errors[0].error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  throw errorAt(new SyntaxError(`${file}:${position.line} is not valid JSON: ${reason}.`), position);
}

export function parseJson(file: string, text: string, allowComments = false): unknown {
  try {
    return parse(text);
  } catch {
    return namingOverflow(file, () => parseLeniently(file, text, allowComments));
  }
}

export function readJsonObject(file: string, allowComments = false): Record<string, unknown> {
  const value = parseJson(file, readText(file), allowComments);
  if (isRecord(value)) return value;
  throw errorAt(new SyntaxError(`${file} must hold a JSON object.`), { file, line: 1, column: 1 });
}
