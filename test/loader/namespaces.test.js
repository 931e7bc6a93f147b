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

test('two requests for one module can part ways when a file is added', async () => {
  const file = (wanted, afterwards = '') => `${HEAD} import { one, two } from '../src/index.js';
    Store('t', () => { assert.deepEqual([one.value, two.value], ['${wanted}', 'folder']); ${afterwards} });`;
  await project({
    'src/index.ts': "export * as one from './x'; export * as two from './x/index.js';",
    'src/x/index.ts': "export const value = 'folder';",
    'testing/1.ts': file('folder', `fs.writeFileSync('src/x.ts', 'export const value = "file";');`),
    'testing/2.ts': file('file'),
  }).passes(2, ['--workers', '1']);
});

test("a stub that is assigned to an import of tsc's CommonJS stays", async () => {
  await project({
    ...SOURCES,
    'package.json': {},
    'tsconfig.json': { compilerOptions: { module: 'commonjs' } },
    'testing/a.ts': `${HEAD} import { a } from '../src/a';
      Store('t', () => { (a as any) = () => 'stub'; assert.deepEqual([require('../src/a').a(), a()], ['stub', 'stub']); });`,
  }).passes(1);
});

test("a test's patches of built-ins neither see nor spoil what is loaded meanwhile", async () => {
  const app = project({
    ...SOURCES,
    'src/later.ts': "export * from './last.js';",
    'src/last.ts': 'export const last = 1, first = 2;',
    'testing/1.ts': `${HEAD} import { a } from '../src/index.js';
      Store('a read', () => {
        const get = mock.spyOn(Map.prototype, 'get').mockReturnValue(undefined);
        const result = a();
        get.mockRestore();
        assert.equal(result, 'a');
      });
      Store('an import', async () => {
        const writes = mock.spyOn(fs, 'writeSync');
        const { sort, filter } = Array.prototype;
        Array.prototype.sort = Array.prototype.filter = () => [];
        await import('../src/later.js').finally(() => Object.assign(Array.prototype, { sort, filter }));
        assert.equal(writes.mock.calls.length, 0);
      });`,
    'testing/2.ts': `${HEAD} import * as later from '../src/later.js';
      Store('the next file', () => assert.deepEqual(Object.keys(later), ['first', 'last']));`,
  });
  await app.passes(3, ['--workers', '1']);
});
