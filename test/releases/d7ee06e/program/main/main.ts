import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { run } from 'store-run';
import type { Coverage, Failure, ListedTest, Listing, Report, RunOptions, Status, Summary, Warning } from 'store-run';

const options: RunOptions = { filters: ['testing'], reporter: './reporter.ts=events.txt' };
const report: Report = await run(options);
const failures: Failure[] = report.tests.flatMap((test) => test.failure ?? []);
const statuses: Status[] = report.tests.map((test) => test.status);
const summary: Summary = report.summary;
const warnings: Warning[] = report.warnings;
const coverage: Coverage | undefined = report.coverage;
assert.deepEqual([...failures, ...report.errors, ...warnings], []);
assert.deepEqual([summary.passed, summary.skipped, summary.todo, statuses.length], [11, 2, 1, 14]);
assert.equal(coverage?.total.lines.covered, undefined);

const events = readFileSync('events.txt', 'utf8');
assert.match(events, /^run-started .+\nfile-started .+\n/);
assert.match(events, /\nfile-finished .+\nrun-finished 14\n$/);
assert.equal(events.match(/^test-finished /gm)?.length, 14);

const command = ['node_modules/store-run/bin/store-run.js', 'list', '--json', 'alias'];
const listing: Listing = JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8' }));
const [{ id, aliases, doc, args }]: ListedTest[] = listing.tests;
assert.deepEqual([id, aliases, doc, args], ['testing/own.ts::suite::method', ['alias'], 'Has a context.', []]);
console.log('The program ran to its end.');
