// A namespace is filled only as far as it is read, and what a barrel exports is worked out once for all files.
import { test } from 'node:test';
import { HEAD } from '../support/authoring.js';
import { project } from '../support/project.js';

const SOURCES = {
  'src/index.ts': "export * from './z.js'; export * from './inner.js'; export const own = () => 'own';",
  'src/inner.ts': "export * from './a.js';",
  'src/a.ts': "export const a = () => 'a';",
  'src/z.ts': "export const z = () => 'z'; export let count = 0; export const bump = () => ++count;",
  'src/legacy.cjs': "exports.z = () => 'z'; exports.a = () => 'a';",
};

for (const type of ['module', 'commonjs']) {
  test(`a namespace that was imported from by name is whole and in order when it is taken later (${type})`, async () => {
    await project({
      ...SOURCES,
      'package.json': { type },
      'testing/a.ts': `${HEAD}
        import { z, own, count, bump } from '../src/index.js';
        import { z as legacyZ } from '../src/legacy.cjs';
        Store('of ours', async () => {
          bump();
          assert.deepEqual([z(), own(), count], ['z', 'own', 1]);
          assert.deepEqual(Object.keys(await import('../src/index.js')), ['a', 'bump', 'count', 'own', 'z']);
          mock.spyOn(await import('../src/z.js'), 'z').mockReturnValue('spy');
          bump();
          assert.deepEqual([z(), count], ['spy', 2]);
        });
        Store('of CommonJS', async () => {
          assert.equal(legacyZ(), 'z');
          const legacy = await import('../src/legacy.cjs');
          assert.deepEqual(Object.keys(legacy), ['a', 'default', 'z']);
          mock.spyOn(legacy, 'z').mockReturnValue('spy');
          assert.equal(legacyZ(), 'spy');
        });`,
    }).passes(2);
  });
}

test("a barrel's names follow a mock or an edit behind it, from one file to the next", async () => {
  const file = (prelude, names, afterwards = '') => `${HEAD} ${prelude}
    import * as all from '../src/index.js';
    Store('t', () => { assert.equal(Object.keys(all).join(), '${names},bump,count,own,z'); ${afterwards} });`;
  await project({
    ...SOURCES,
    'testing/1.ts': file('', 'a'),
    'testing/2.ts': file("mock.module('../src/a.js', () => ({ also: 1 }));", 'also'),
    'testing/3.ts': file('', 'a', "fs.writeFileSync('src/a.ts', 'export const b = 1;');"),
    'testing/4.ts': file('', 'b'),
  }).passes(4, ['--workers', '1']);
});
