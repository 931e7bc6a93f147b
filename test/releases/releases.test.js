// Holds this build to what each release wrote and offered. record.js explains how to add a release.
import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { CHECKOUT, project, waitFor } from '../support/project.js';
import { RELEASES, readFolder, readStored, storedPath, storedProject } from './stored.js';
import { surfaceOf } from './surface.js';

const surface = await surfaceOf(CHECKOUT);
const testNamed = (name, body = '') => `import { Store } from 'store-run'; Store('${name}', async () => {${body}});`;

function assertExit({ code, stdout, stderr }, expected) {
  assert.equal(code, expected, `The exit code is ${code}, not ${expected}:\n${stdout}${stderr}`);
}

/** An object may have gained fields. All else has to be the same. */
function assertKeeps(actual, stored, path = 'report') {
  if (stored === null || typeof stored !== 'object') return assert.equal(actual, stored, `${path} has changed.`);
  assert.ok(actual && typeof actual === 'object', `${path} is gone.`);
  if (Array.isArray(stored)) assert.equal(actual.length, stored.length, `${path} has another length.`);
  for (const [key, value] of Object.entries(stored)) assertKeeps(actual[key], value, `${path}.${key}`);
}

test('nothing is exported by accident', () => {
  const { entries, exports, types } = surface;
  const listed = readStored('exports.json');
  for (const [kind, names] of Object.entries({ entries, exports, types })) {
    const added = names.filter((name) => !listed[kind].includes(name));
    assert.deepEqual(added, [], `If ${added} is meant to be public, run: node test/releases/record.js --exports`);
    assert.deepEqual(names, listed[kind]);
  }
});

test('the exit codes mean what they did', async () => {
  const made = project({
    'testing/passes.ts': testNamed('passes'),
    'testing/fails.ts': testNamed('fails', 'throw new Error();'),
    'testing/waits.ts': testNamed(
      'waits',
      `(await import('node:fs')).writeFileSync(process.env.MARK, ''); await new Promise((end) => setTimeout(end, 60_000));`,
    ),
  });
  assertExit(await made.run(['passes']), 0);
  assertExit(await made.run(['fails']), 1);
  assertExit(await made.run(['--no-such-flag']), 2);
  assertExit(await project({ 'testing/empty.ts': '' }).run(), 5);
  if (process.platform === 'win32') return;
  for (const [signal, code] of Object.entries({ SIGINT: 130, SIGTERM: 143 })) {
    const { child, ended } = made.start(['waits', '--timeout', '0'], { env: { MARK: signal } });
    await waitFor(() => existsSync(made.path(signal)));
    child.kill(signal);
    assertExit(await ended, code);
  }
});

test('bisect takes an id, and exits with 0 when it finds the cause', async () => {
  const made = project({
    'testing/order.ts': `${testNamed('spoils', 'globalThis.spoilt = true;')}
      Store('suffers', () => { if (globalThis.spoilt) throw new Error(); });`,
  });
  const result = await made.run(['bisect', 'testing/order.ts::suffers']);
  assertExit(result, 0);
  assert.match(result.stdout, /testing\/order\.ts::spoils/);
});

function guardReports(release) {
  const pathOf = (name) => storedPath(release, 'reports', name);
  const whole = readStored(release, 'reports', 'whole.json');

  for (const name of readdirSync(pathOf('')).filter((name) => !name.endsWith('-merged.json'))) {
    test(`merge keeps every field of ${name}, and every reporter takes it`, async () => {
      const stored = readStored(release, 'reports', name.endsWith('.json') ? name : `${name}-merged.json`);
      const suite = storedProject(release, 'suite');
      const reporters = ['terminal', 'verbose', 'dot', 'junit', 'tap', 'ctrf', 'github', 'html'];
      const flags = ['json', ...reporters.map((one) => `${one}=out/${one}`)].flatMap((one) => ['--reporter', one]);
      const result = await suite.run(['merge', pathOf(name), ...flags]);
      assertExit(result, stored.success ? 0 : 1);
      assertKeeps(JSON.parse(result.stdout), stored);
      for (const reporter of reporters) {
        const showsAll = ['verbose', 'junit', 'tap', 'ctrf', 'html'].includes(reporter);
        for (const { name } of stored.tests.filter(({ status }) => status === (showsAll ? 'passed' : 'failed')))
          assert.ok(suite.read(`out/${reporter}`).includes(name), `${reporter} leaves out "${name}".`);
      }
    });
  }

  test('--timings gives the slow file a shard of its own', async () => {
    const made = project(Object.fromEntries(whole.files.map(({ file }) => [file, testNamed('quick')])));
    const filesOf = async (...args) => (await made.report(args)).report.tests.map(({ file }) => file);
    assert.deepEqual(await filesOf('--shard', '1/2', '--timings', pathOf('whole.json')), ['testing/slow.ts']);
    const slowShard = ['1.json', '2.json'].find((name) =>
      readStored(release, 'reports', 'shards', name).files.some(({ file }) => file === 'testing/slow.ts'),
    );
    assert.deepEqual(await filesOf('--shard', '1/9', '--timings', pathOf(`shards/${slowShard}`)), ['testing/slow.ts']);
  });

  test('a run of the same tests reports the same ids and outcomes', async () => {
    const outcomeOf = ({ id, name, suite, file, line, tags, meta, status, attempts, flaky, stdout, failure }) => {
      return { id, name, suite, file, line, tags, meta, status, attempts, flaky, stdout, kind: failure?.kind };
    };
    const { report } = await storedProject(release, 'suite').report([], { env: { QUICK: '1' } });
    assert.deepEqual(report.tests.map(outcomeOf), whole.tests.map(outcomeOf));
    assertKeeps(report.summary, whole.summary, 'summary');
  });
}

function guardSnapshots(release) {
  for (const name of readdirSync(storedPath(release, 'snapshots'))) {
    test(`snapshots (${name}) pass, stay as they are, and fail for other values`, async () => {
      const made = storedProject(release, `snapshots/${name}`);
      const before = readFolder(made.root);
      const changed = await made.report([], { env: { CI: '1', CHANGED: '1' } });
      const { total } = changed.report.summary;
      assert.ok(total > 0);
      assert.deepEqual(
        changed.report.tests.filter(({ failure }) => failure?.kind !== 'assertion').map(({ id }) => id),
        [],
      );
      await made.passes(total, [], { env: { CI: '1' } });
      await made.passes(total, ['-u']);
      assert.deepEqual(readFolder(made.root), before);
    });
  }
}

function guardProgram(release) {
  test('a program and a reporter that use the API pass tsc', async () => {
    const tsc = join(CHECKOUT, 'node_modules', 'typescript', 'bin', 'tsc');
    assertExit(await storedProject(release, 'program').node([tsc]), 0);
  });

  test('the program and the reporter run', async () => {
    const made = storedProject(release, 'program');
    made.write({ 'main.js': `await (await import('store-run')).collect('main');` });
    const result = await made.node(['main.js']);
    assertExit(result, 0);
    assert.match(result.stdout, /The program ran to its end/);
  });
}

function guardOptions(release) {
  const stored = readStored(release, 'surface.json');
  const { flags, config } = readStored(release, 'options.json');

  test('every export, member, command, flag and exit code is still there', () => {
    for (const [kind, names] of Object.entries(stored)) {
      assert.ok(names.length > 0, `No ${kind} were recorded.`);
      const gone = names.filter((name) => !surface[kind].includes(name));
      assert.deepEqual(gone, [], `These ${kind} are gone: ${gone.join(', ')}`);
    }
  });

  test('every flag is accepted', async () => {
    const names = [...stored.flags, ...stored.shortFlags.map((pair) => pair.slice(0, 2))];
    const args = names
      .filter((flag) => !['--help', '-h', '--version', '-v'].includes(flag))
      .flatMap((flag) => flags[flag]?.flatMap((value) => [flag, value]) ?? [flag]);
    // The arguments are checked up to -v, and nothing is run.
    assertExit(await project({}).run([...args, '-v']), 0);
    assertExit(await project({}).run([...args, '--no-such-flag', '-v']), 2);
  });

  test('every config key is accepted with each of its values', async () => {
    const keys = stored.typeMembers.flatMap((member) => /^store-run: Config\.(.+)/.exec(member)?.[1] ?? []);
    assert.deepEqual(Object.keys(config).sort(), keys, 'options.json needs values for each key.');
    const made = storedProject(release, 'suite').link('jsdom', 'happy-dom');
    // merge reads the config, and runs no test.
    const mergeWith = (values) =>
      made
        .write({ 'package.json': { type: 'module', 'store-run': values } })
        .run(['merge', storedPath(release, 'reports', 'passing.json')]);
    const rounds = Math.max(...Object.values(config).map((values) => values.length));
    for (let round = 0; round < rounds; round++) {
      const values = Object.fromEntries(Object.entries(config).map(([key, choices]) => [key, choices[round]]));
      assertExit(await mergeWith(values), 0);
    }
    assertExit(await mergeWith({ noSuchKey: true }), 2);
  });
}

for (const release of RELEASES) {
  describe(`release ${release}`, () => {
    guardReports(release);
    guardSnapshots(release);
    guardProgram(release);
    guardOptions(release);
  });
}
