// Reads a JSON report back, and refuses one that is not whole.
import { isDeepStrictEqual } from 'node:util';
import type { ValidateFunction } from 'ajv';
import type { Report } from '../report.js';
import { readText } from '../support/files.js';
import { library, nativeRequire } from '../support/library.js';
import { summarize } from '../support/summary.js';
import { UsageError, messageOf } from '../support/usage-error.js';
import { isRecord } from '../support/values.js';

let validate: ValidateFunction<Report> | undefined;

export function readReport(path: string): Report {
  const refuse = (reason: string): never => {
    throw new UsageError(`The report ${path} ${reason}`);
  };
  let data: unknown;
  try {
    data = JSON.parse(readText(path));
  } catch (error) {
    refuse(`${error instanceof SyntaxError ? 'is cut off, or is not JSON' : 'cannot be read'}: ${messageOf(error)}`);
  }
  if (isRecord(data) && typeof data.version === 'number' && data.version > 1)
    refuse(`has format version ${data.version}, which needs a later store-run.`);
  validate ??= new (library<typeof import('ajv')>('ajv').Ajv)().compile<Report>(
    nativeRequire('./report.schema.json') as object,
  );
  if (!validate(data)) {
    const { instancePath, message } = validate.errors![0]!;
    return refuse(`is not one that --reporter json writes: ${instancePath || 'it'} ${message}.`);
  }
  if (data.summary.reused === 0) delete data.summary.reused;
  if (!isDeepStrictEqual(summarize(data.tests, data.errors), { success: data.success, summary: data.summary }))
    refuse('is not whole: its summary does not match its tests and errors.');
  return { ...data, files: data.files ?? [], warnings: data.warnings ?? [] };
}
