/** The start of a test file. It takes no line, and `log` collects words in the stdout of a test or file. */
export const HEAD =
  "import assert from 'node:assert/strict'; import fs from 'node:fs'; import { Store, expect, fixture, mock } from 'store-run'; " +
  "const log = (word) => void fs.appendFileSync('log', word + ' '); const never = new Promise(() => {});";

/** For each test, its status or the message of its failure. */
export function verdicts({ report }) {
  return Object.fromEntries(report.tests.map(({ name, status, failure }) => [name, failure?.message ?? status]));
}
