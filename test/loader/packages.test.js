import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { test } from 'node:test';
import { project } from '../support/project.js';

test('packages resolve by their conditions, through links, to one instance each', async () => {
  const store = 'node_modules/.pnpm/outer@1/node_modules';
  const workspace = project({
    'package.json': {
      name: 'app',
      type: 'module',
      imports: { '#lib/*': './src/*.js' },
      exports: { './own': './src/own.js' },
    },
    'src/own.ts': 'export const own = {};',
    'node_modules/dual/package.json': {
      exports: { '.': { browser: './no.js', import: './e.mjs', require: './c.cjs' }, './sub/*': './*.cjs' },
    },
    'node_modules/dual/e.mjs': "export default 'import';",
    'node_modules/dual/c.cjs': "module.exports = 'require';",
    'node_modules/esm-only/package.json': { type: 'module', exports: './index.js' },
    'node_modules/esm-only/index.js': 'export const state = {};',
    [`${store}/outer/index.js`]: "module.exports = require('inner');",
    [`${store}/inner/index.js`]: 'exports.depth = 2;',
    'packages/linked/package.json': { exports: './src/index.ts' },
    'packages/linked/src/index.ts': 'export const linked: object = {};',
    'src/counter.cjs': 'module.exports = {};',
    'testing/a.ts': `
      import assert from 'node:assert/strict';
      import { createRequire } from 'node:module';
      import { Store } from 'store-run';
      import dual from 'dual';
      import { state } from 'esm-only';
      import { depth } from 'outer';
      import { linked } from 'linked';
      import { own } from '#lib/own';
      const require = createRequire(import.meta.url);
      Store('conditions', () => assert.deepEqual([dual, require('dual'), require('dual/sub/c')], ['import', 'require', 'require']));
      Store('closed paths', () => assert.throws(() => require('dual/c.cjs'), { code: 'ERR_PACKAGE_PATH_NOT_EXPORTED' }));
      Store('require of ESM', () => assert.equal(require('esm-only').state, state));
      Store('pnpm', () => { assert.equal(depth, 2); assert.throws(() => require('inner'), { code: 'MODULE_NOT_FOUND' }); });
      Store('workspace', async () => assert.equal((await import('../packages/linked/src/index.js')).linked, linked));
      Store('own name', async () => assert.equal((await import('app/own')).own, own));
      Store('require.cache', async () => {
        const first = require('../src/counter.cjs');
        assert.equal((await import('../src/counter.cjs')).default, first);
        delete require.cache[require.resolve('../src/counter.cjs')];
        assert.notEqual(require('../src/counter.cjs'), first);
      });`,
  });
  for (const [link, target] of [
    ['node_modules/outer', `${store}/outer`],
    ['node_modules/linked', 'packages/linked'],
  ]) {
    mkdirSync(dirname(workspace.path(link)), { recursive: true });
    symlinkSync(workspace.path(target), workspace.path(link), 'junction');
  }
  await workspace.passes(7);
});
