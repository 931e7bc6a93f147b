import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';

let validate;

export function assertValidReport(report) {
  validate ??= new Ajv().compile(
    JSON.parse(readFileSync(new URL('../../dist/report.schema.json', import.meta.url), 'utf8')),
  );
  assert.ok(validate(report), `The report breaks its schema: ${JSON.stringify(validate.errors)}`);
}
