// Records what a release wrote and offered, so that releases.test.js holds every later build to it.
//
//   node test/releases/record.js NAME CHECKOUT   Records the build in CHECKOUT as test/releases/NAME/
//   node test/releases/record.js --exports       Writes exports.json from this build, after an export was added
//
// A new release starts with a copy of the last one's inputs: suite/, snapshots/, program/ and options.json. Add what
// is new in the release to them, and record again. Once a release is committed, its folder is never edited.
import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdirSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { CHECKOUT } from '../support/project.js';
import { RELEASES, readFolder, readStored, storedPath, storedProject } from './stored.js';
import { surfaceOf } from './surface.js';

const REPORTS = {
  whole: [],
  'whole-coverage': ['--coverage', '--shuffle', '--seed', '7'],
  bail: ['--bail', '--workers', '1', 'testing/failures.ts'],
  passing: ['testing/passing.ts'],
  'shards/1': ['--shard', '1/2'],
  'shards/2': ['--shard', '2/2'],
  'shards-coverage/1': ['--shard', '1/2', '--coverage'],
  'shards-coverage/2': ['--shard', '2/2', '--coverage'],
};

function save(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, typeof content === 'string' ? content : `${JSON.stringify(content, null, 2)}\n`);
}

async function recordReports(release, checkout) {
  const suite = storedProject(release, 'suite', checkout);
  const record = async (name, args) => {
    const { stdout, stderr } = await suite.run(['--json', ...args]);
    assert.ok(stdout.startsWith('{'), stdout + stderr);
    const neutral = (_key, value) =>
      typeof value === 'string' ? value.replaceAll(suite.root, '/project').replaceAll(checkout, '/store-run') : value;
    save(storedPath(release, 'reports', `${name}.json`), JSON.parse(stdout, neutral));
  };
  await Promise.all(Object.entries(REPORTS).map(([name, args]) => record(name, args)));
  for (const name of ['shards', 'shards-coverage'])
    await record(`${name}-merged`, ['merge', storedPath(release, 'reports', name)]);
}

async function recordSnapshots(release, checkout) {
  for (const name of readdirSync(storedPath(release, 'snapshots'))) {
    const made = storedProject(release, `snapshots/${name}`, checkout);
    // Other values come first, so that this release writes every snapshot anew.
    for (const env of [{ CHANGED: '1' }, {}]) {
      const { code, stdout, stderr } = await made.run(['-u'], { env });
      assert.equal(code, 0, stdout + stderr);
    }
    rmSync(storedPath(release, 'snapshots', name), { recursive: true });
    for (const [path, text] of Object.entries(readFolder(made.root)))
      save(storedPath(release, 'snapshots', name, path), text);
  }
}

async function recordRelease(release, checkout) {
  if (!existsSync(storedPath(release))) {
    const dateOf = (name) => readStored(name, 'reports', 'whole.json').startedAt;
    const last = RELEASES.reduce((one, other) => (dateOf(other) > dateOf(one) ? other : one));
    cpSync(storedPath(last), storedPath(release), { recursive: true });
  }
  await Promise.all([recordReports(release, checkout), recordSnapshots(release, checkout)]);
  save(storedPath(release, 'surface.json'), await surfaceOf(checkout));
}

const args = process.argv.slice(2);
if (args.length === 1 && args[0] === '--exports') {
  const { entries, exports, types } = await surfaceOf(CHECKOUT);
  save(storedPath('exports.json'), { entries, exports, types });
} else if (args.length === 2 && /^\w[\w.-]*$/.test(args[0])) {
  await recordRelease(args[0], realpathSync(args[1]));
} else {
  console.error('Usage: node test/releases/record.js NAME CHECKOUT, or node test/releases/record.js --exports');
  process.exitCode = 2;
}
