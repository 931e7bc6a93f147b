// Code that depends on the declarations in other files. None of these projects has a TypeScript of its own.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { describe, test } from 'node:test';
import { project } from '../support/project.js';

const compilerOptions = {
  module: 'commonjs',
  target: 'es2021',
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};
const HEAD =
  "import 'reflect-metadata'; import assert from 'node:assert/strict'; import { Store, mock } from 'store-run';";
const typed = (files) =>
  project({ 'package.json': {}, 'tsconfig.json': { compilerOptions }, ...files }).link('reflect-metadata');

describe('declarations in other files', { concurrency: 2 }, () => {
  test('metadata and enums follow them, and mocks, decorated functions and stack traces still work', async () => {
    const app = typed({
      'node_modules/kit/package.json': { main: 'index.js', types: 'index.d.ts' },
      'node_modules/kit/index.js': 'exports.Client = class Client {};',
      'node_modules/kit/index.d.ts': "export * from './other'; export * from './inner';",
      'node_modules/kit/other.d.ts': "import { Level } from './inner'; export type Other = Level;",
      'node_modules/kit/inner.d.ts': 'export const enum Level { Low = 3, High } export declare class Client {}',
      'src/globals.d.ts': `
        declare const enum Color { Red = 7 }
        declare module 'no-code' { export const enum Mode { On = 'on' } }
        type Count = number;`,
      'src/types.ts': "throw new Error('only types'); export type Id = string; export interface Shape {}",
      'src/base.ts': 'export enum Base { Last = 4 } export const real = () => true;',
      'src/clock.ts': 'export const now = () => 1;',
      'testing/a.ts': `
        ${HEAD}
        import { Client, Level } from 'kit';
        import { Mode } from 'no-code';
        import { Base } from '../src/base';
        import { now } from '../src/clock';
        import { Id, Shape } from '../src/types';
        mock.module('../src/clock', () => ({ now: () => 2 }));
        const mark = (..._: unknown[]): any => {};
        enum Next { First = Base.Last, Second }
        @mark class Service {
          constructor(a: Id, b: ReadonlyArray<Id>, c: Date | null, d: Shape, e: Level, f: Client, g: Count) {}
          @mark fail(): void {
            throw new Error('here');
          }
        }
        @Store('all') function all() {
          const types = Reflect.getMetadata('design:paramtypes', Service);
          assert.deepEqual(types, [String, Array, Date, Object, Number, Client, Number]);
          assert.deepEqual([Next.Second, Level.High, Color.Red, Mode.On, now()], [5, 4, 7, 'on', 2]);
          assert.throws(() => Service.prototype.fail(), ({ stack }) => /a\\.ts:13:11/.test(stack));
        }`,
      'testing/ours.ts': `
        ${HEAD}
        class Ours {
          @Store('ours') async check() {
            const read = (key: string) => Reflect.getMetadata(key, Ours.prototype, 'check');
            assert.deepEqual(['design:type', 'design:paramtypes', 'design:returntype'].map(read), [Function, [], Promise]);
          }
        }`,
    });
    await app.passes(2, ['--workers', '1']);
  });

  test('a declaration that changes, appears or goes is seen through the cache', async () => {
    const app = typed({
      'node_modules/kit/package.json': { types: 'index.d.ts' },
      'node_modules/kit/index.d.ts': 'export const enum Level { Low = 1 }',
      'src/id/index.ts': 'export type Id = string;',
      'src/global.d.ts': 'type Count = number;',
      'testing/a.ts': `
        ${HEAD}
        import { Level } from 'kit';
        import { Id } from '../src/id';
        @((_) => {}) class Service { constructor(id: Id, count: Count) {} }
        Store(Level.Low + Reflect.getMetadata('design:paramtypes', Service).map(({ name }) => ' ' + name).join(''), () => {});`,
    });
    const git = (...args) =>
      execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@b', ...args], { cwd: app.root });
    git('init', '-q');
    git('add', 'src', 'testing', '*.json');
    git('commit', '-qm', 'first');
    const seen = async (args) => Object.keys((await app.passes(1, args)).tests);
    assert.deepEqual(await seen(), ['1 String Number']);
    app.write({ 'src/id.ts': 'export type Id = boolean;' });
    assert.deepEqual(await seen(['--changed']), ['1 Boolean Number']);
    app.write({ 'node_modules/kit/index.d.ts': 'export const enum Level { Low = 2 }' });
    assert.deepEqual(await seen(), ['2 Boolean Number']);
    rmSync(app.path('src/global.d.ts'));
    assert.deepEqual(await seen(), ['2 Boolean Object']);
    app.write({ 'src/id/index.ts': 'export {}; declare global { type Count = string }' });
    assert.deepEqual(await seen(), ['2 Boolean String']);
  });
});
