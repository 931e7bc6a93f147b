import { test } from 'node:test';
import { project } from '../support/project.js';

const HEAD = "import assert from 'node:assert/strict'; import { Store, expect } from 'store-run';";

test('the worker of a single file loads no fetch, warns of nothing, and loads its own parts under patches', async () => {
  await project({
    'package.json': { type: 'module', 'store-run': { nodeOptions: ['--throw-deprecation'] } },
    'late.ts': 'export const value: number = 1;',
    'testing/a.js': `${HEAD} import fs from 'node:fs';
      Store('fetch is loaded at its first use', async () => {
        assert.ok(!process.moduleLoadList.some((name) => name.includes('undici')));
        assert.equal(await new Response('text').text(), 'text');
      });
      Store('the compiler and expect are not read through a patch', async () => {
        const { openSync } = fs;
        fs.openSync = (path, ...rest) => (assert.doesNotMatch(String(path), /-bundle/), openSync(path, ...rest));
        expect((await import('../late.ts')).value).toBe(1);
      });`,
  }).passes(2);
});
