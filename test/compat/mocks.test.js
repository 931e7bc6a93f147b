import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { project } from '../support/project.js';

const SOURCES = {
  'src/store.ts':
    'export class Db { static open() { return 1; } get() { return 1; } } export const tables = [1], size = 5; export default () => 1;',
  'src/mail.ts': "export const send = () => 'real';",
  'src/__mocks__/mail.ts': "export const send = () => 'manual';",
  'src/clock.ts': 'export const zone = () => 0, other = 1; export const loaded = {};',
  'node_modules/remote/index.js': "module.exports = 'real';",
  '__mocks__/remote.js': "module.exports = 'from the root';",
};
const AUTOMOCKED = `it('automock', () => {
    expect([new Db().get(), Db.open(), open(), tables, size, send()]).toEqual([undefined, undefined, undefined, [], 5, 'manual']);
    expect(Db).toHaveBeenCalledTimes(1);
    expect(Db.prototype.get).toHaveBeenCalled();
    expect(new Db().get).not.toHaveBeenCalled();
  });`;
const IMPORTS =
  "import open, { Db, tables, size } from './store'; import { send } from './mail'; import { zone, other } from './clock';";
const withRunner = (runner, files) => project({ 'package.json': { scripts: { test: runner } }, ...SOURCES, ...files });

describe('vi and jest', { concurrency: 2 }, () => {
  test('vi', async () => {
    await withRunner('vitest', {
      'src/a.test.ts': `import { expect, it, vi } from 'vitest'; ${IMPORTS} import fs from 'node:fs'; import { createRequire } from 'node:module';
        const { fake } = vi.hoisted(() => ({ fake: vi.fn(() => 9) }));
        vi.mock('./store'); vi.mock('./mail');
        vi.mock(import('./clock'), async (original) => ({ ...(await original()), zone: fake }));
        ${AUTOMOCKED}
        it('factory', async () => expect([zone(), other, (await vi.importActual('./clock')).zone()]).toEqual([9, 1, 0]));
        it('resetModules', async () => {
          vi.doUnmock('./clock');
          const first = await import('./clock');
          expect((await vi.resetModules().importActual('./clock')).loaded).not.toBe(first.loaded);
        });
        it('stubs and spies', () => { vi.stubEnv('A', 'a').stubGlobal('added', 1); vi.spyOn(Math, 'random').mockReturnValue(4); });
        it('last until they are restored', () => {
          expect([process.env.A, added, Math.random()]).toEqual(['a', 1, 4]);
          vi.unstubAllEnvs().unstubAllGlobals().restoreAllMocks();
          expect([process.env.A, typeof added, Math.random() < 1]).toEqual([undefined, 'undefined', true]);
          expect(vi.fn(() => 1).mockReturnValue(2).mockReset()()).toBe(1);
        });
        it('timers', async () => {
          vi.useFakeTimers().setSystemTime(1000);
          let rang; setTimeout(() => (rang = Date.now()), 120);
          expect(await vi.waitUntil(() => rang)).toBe(1120);
          vi.useRealTimers();
        });
        it('a spy sees what require reads', () => {
          const read = vi.spyOn(fs, 'readFileSync');
          createRequire(import.meta.url)('../__mocks__/remote.js');
          expect(read).toHaveBeenCalledOnce();
        });`,
    }).passes(7, ['--compat']);
  });

  test('jest', async () => {
    await withRunner('jest', {
      'src/a.test.ts': `${IMPORTS} import remote from 'remote';
        const mockZone = jest.fn(() => 9);
        jest.mock('./store').mock('./mail');
        jest.mock('./clock', () => ({ ...jest.requireActual('./clock'), zone: () => mockZone() }));
        ${AUTOMOCKED}
        it('factory', () => expect([zone(), other, remote, jest.requireMock('./clock').zone()]).toEqual([9, 1, 'from the root', 9]));
        it('habits', () => {
          expect(jest.fn(() => 1).mockReset()()).toBe(undefined);
          expect(() => { throw new TypeError('no'); }).toThrow(new Error('no'));
          expect(() => { throw new Error('any'); }).toThrow('');
        });
        it('verdicts', async () => {
          const refuses = (assertion) => expect(assertion).toThrow();
          refuses(() => expect(new TypeError('a')).toStrictEqual(new Error('a')));
          refuses(() => expect(() => { throw new Error('a', { cause: 1 }); }).toThrow(new Error('a', { cause: 2 })));
          await expect(expect(Promise.reject('no error')).rejects.toThrow()).rejects.toThrow('which is no error');
          await expect(async () => [1]).resolves.toEqual(expect.arrayOf(expect.any(Number)));
          const spy = jest.spyOn({ get: () => 1 }, 'get').mockImplementation();
          expect(spy).toMatchInlineSnapshot('[MockFunction]');
          expect(spy()).toBe(undefined);
        });
        it('ticks run with the clock, and node:timers stays real', async () => {
          const tick = jest.fn();
          jest.useFakeTimers(); process.nextTick(tick); jest.runAllTicks();
          expect(tick).toHaveBeenCalled();
          await new Promise(jest.requireActual('timers').setImmediate);
          expect(tick).toHaveBeenCalledTimes(1);
        });
        describe('counting', () => {
          afterEach(() => expect(1).toBe(1));
          it('takes in the hooks', () => expect.assertions(1));
        });
        it.each([['a', 1]])('%p with done', (text, number, done) => { jest.useFakeTimers(); setTimeout(done, 1e6); jest.runAllTimers(); });`,
      'src/b.test.js': `'use strict'; const { send } = require('./mail');
        const { jest } = require('@jest/globals');
        jest.mock('./mail', () => ({ send: () => 'hoisted' }));
        test('CommonJS', () => {
          const first = require('./clock'); let inner;
          jest.isolateModules(() => (inner = require('./clock')));
          expect([send(), inner === first, require('./clock') === first, (function () { return this; })()]).toEqual(['hoisted', false, true, undefined]);
        });
        test('hoisted within a function', () => {
          jest.resetModules();
          const { zone } = require('./clock');
          jest.mock('./clock', () => ({ zone: 'inner' }));
          expect(zone).toBe('inner');
        });`,
    }).passes(9, ['--compat']);
  });

  test("Jest's snapshots are read, old ones too, and are rewritten only with -u", async () => {
    const path = '__snapshots__/a.test.js.snap';
    const stored =
      '// Jest Snapshot v1, https://goo.gl/fbAQLP\n\nexports[`s t 1`] = `\nObject {\n  "a": 1,\n}\n`;\n\nexports[`s t 2`] = `"no"`;\n\nexports[`s t: hint 1`] = `2`;\n\nexports[`unused 1`] = `1`;\n';
    const app = withRunner('jest', {
      [path]: stored,
      'a.test.js': `describe('s', () => {
        it('t', () => { expect({ a: 1 }).toMatchSnapshot(); expect(2).toMatchSnapshot('hint'); });
        it('t', () => expect(() => { throw new Error('no'); }).toThrowErrorMatchingSnapshot());
        it('new', () => expect(3).toMatchSnapshot());
      });`,
    });
    const { warnings } = (await app.passes(3, ['--compat'])).report;
    assert.match(warnings.map(({ message }) => message).join('\n'), /"Object \{"[^]*lacks 1 snapshot/);
    assert.equal(app.read(path), stored);
    await app.passes(3, ['--compat', '-u']);
    assert.equal(
      app.read(path),
      stored
        .replace('\nexports[`unused 1`] = `1`;\n', '')
        .replace('\nexports', '\nexports[`s new 1`] = `3`;\n\nexports'),
    );
  });
});
