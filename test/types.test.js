// Checks the shipped declarations as a user's `tsc --strict` sees them. An unused @ts-expect-error is an error too.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import ts from 'typescript';
import { CHECKOUT, project } from './support/project.js';

const PRELUDE = `
  import { Store, around, collect, createStore, defineConfig, expect, fixture, mock, run } from 'store-run';
  import type { Config, Entry, Fixture, FixtureContext, Report, TestContext } from 'store-run';
  type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
  declare function typeOf<Actual>(value: Actual): { is<Expected>(...same: Same<Actual, Expected> extends true ? [] : [never]): void };
  const logged = around((call) => call());
  const db = fixture('db', async (f) => { f.cleanup(() => {}); return { rows: [1] }; }, { scope: 'file' });`;

const RIGHT = `
  declare module 'store-run' { interface Matchers<Result> { toBeOdd(): Result } }
  typeOf(expect(1).resolves.not.toBeOdd()).is<Promise<void>>();
  typeOf(mock.spyOn(Math, 'abs').mockReturnValue(1).mock.calls).is<[x: number][]>();
  typeOf(mock.mocked(Math.abs).mock.calls).is<[x: number][]>();
  mock.mocked(Math).abs.mockReturnValue(1);
  mock.env({ PORT: '80', HOME: undefined });
  // @ts-expect-error not text
  mock.env({ PORT: 80 });
  // @ts-expect-error no such matcher
  expect(1).toBeEven();
  // @ts-expect-error not what it returns
  mock.fn(() => 1).mockReturnValue('1');
  // @ts-expect-error not a method
  mock.spyOn(Math, 'PI');

  // @ts-expect-error TS1206: tsc allows no decorator on a function declaration
  @Store('test-xyz')
  function declared({ name }: TestContext) { return name; }
  typeOf(declared).is<(t: TestContext) => string>();

  @Store('cart', { tags: ['shop'], split: true })
  class Cart {
    @Store('saves', { aliases: ['s'], meta: { a: [1, null] }, timeout: 1, retries: 1, skip: 'why', only: false, todo: false, fails: false })
    async saves(t: TestContext) { return (await t.use(db)).rows; }
    @Store bare() {}
    @Store() empty() {}
    @Store({ timeout: 1 }) options() {}
    @Store static statics(t: TestContext) {}
    @Store() field = (t: TestContext) => 1;
    @Store bareField = () => {};
    @Store static staticField = () => {};
    @Store private hidden() {}
    @Store() protected guarded = () => {};
    @Store.skip skipped() {}
    @Store.only('name') only() {}
    @Store.todo() todo() {}
    @Store.fails({ retries: 1 }) fails() {}
    @(Store.each([[1, 2, 3], [2, 2, 4]])('%d + %d = %d')) totals(t: TestContext, a: number, b: number, sum: number) {}
    @(Store.each([[1, 'a']])('%d')) fewer(t: TestContext, a: number) {}
    @(Store.each([[1, 'a'], [2, 'b']] as const)('%d')) constant(t: TestContext, a: 1 | 2, b: string) {}
    @(Store.skip.each([{ a: 1 }])('$a', { timeout: 1 })) object(t: TestContext, row: { a: number }) {}
    @(Store.each(['a', 'b'])('%s')) rowField = (t: TestContext, text: string) => {};
    // @ts-expect-error TS1497: tsc allows a second call in a decorator only within parentheses, as above
    @Store.each([1])('%d') unenclosed(t: TestContext, a: number) {}
    @Store.beforeEach before(t: TestContext) {}
    @Store.afterEach async after() {}
    @Store.afterEach({ timeout: 1 }) limited(t: TestContext) { t.skip(t.meta.slow, 'why'); t.skip(false); return 1; }
    @Store.beforeAll({ timeout: 1 }) static slow() {}
    @Store.skip @Store('stacked') stacked() {}
    @Store.beforeAll static open() {}
    @Store.afterAll static close() {}
    @Store.beforeAll private static prepare() {}
    @Store.afterAll static closeField = () => {};
    @logged @Store() above() {}
    @Store() @logged below() {}
    @logged add(a: number, b: number) { return a + b; }
  }
  typeOf(new Cart().saves).is<(t: TestContext) => Promise<number[]>>();
  typeOf(new Cart().field).is<(t: TestContext) => number>();
  typeOf(new Cart().add).is<(a: number, b: number) => number>();
  @Store({ abstract: true }) abstract class Base<Value> { abstract value: Value; @Store inherited() {} }
  @Store class Bare extends Base<number> { value = 1; }
  @Store() class Empty {}
  @Store.skip class Skipped {}
  @Store.only('name', { abstract: true }) class Named {}
  typeOf(Store('name')(Bare)).is<typeof Bare>();

  const own = Object.assign((t: TestContext) => 1, { extra: true });
  typeOf(Store('name', own)).is<typeof own>();
  typeOf(Store('name', { timeout: 1 }, own)).is<typeof own>();
  typeOf(Store('name', { timeout: 1 })(own)).is<typeof own>();
  typeOf(Store(own)).is<typeof own>();
  typeOf(logged(own)).is<typeof own>();
  Store('name', (t) => typeOf(t).is<TestContext>());
  Store('name')((t) => typeOf(t).is<TestContext>());
  Store.fails('name', {}, (t) => typeOf(t.tmpdir()).is<string>());
  Store.todo('later');
  Store.beforeAll(() => {}, 60_000);
  Store.beforeEach((t) => typeOf(t).is<TestContext>(), { timeout: 1 });
  Store.afterEach({ timeout: 1 }, (t) => typeOf(t).is<TestContext>());
  Store.afterAll('title', () => {});
  // @ts-expect-error a hook has no such option
  Store.afterAll(() => {}, { retries: 1 });
  Store.each([[1, 'a']])('%d', (t, a, b) => { typeOf(a).is<number>(); typeOf(b).is<string>(); });
  Store.each([{ a: 1 }])('$a')((t, row) => typeOf(row).is<{ a: number }>());
  Store.each([true, false])('%s', (t, flag) => typeOf(flag).is<boolean>());
  Store.each([1, 'a', null])('%s', (t, value) => typeOf(value).is<number | string | null>());
  const table = [[1, 2, 3], [2, 2, 4]];
  Store.each(table)('%d', (t: TestContext, a: number, b: number, sum: number) => {});
  Store.beforeEach((t) => typeOf(t).is<TestContext>());
  Store.afterAll(async () => {});
  interface Ticket { id: number; links: string[] }
  declare const ticket: Ticket;
  Store('meta of an interface type', { meta: ticket }, () => {});
  Store('nested', { meta: { tickets: [ticket] } }, () => {});

  typeOf(db).is<Fixture<{ rows: number[] }>>();
  typeOf(fixture('count', async (f) => (await f.use(db)).rows.length)).is<Fixture<number>>();
  typeOf(fixture('port', () => 80)).is<Fixture<number>>();
  typeOf(fixture('pool', async () => new Map<string, number>(), { scope: 'worker' })).is<Fixture<Map<string, number>>>();
  typeOf(fixture('url', (f) => f.tmpdir(), { scope: 'run', timeout: 60_000 })).is<Fixture<string>>();
  Store.beforeAll(async (f) => typeOf(await f.use(db)).is<{ rows: number[] }>());
  Store.afterAll((f) => f.cleanup(() => f.signal.aborted), { timeout: 5 });
  class Seeded { @Store.beforeAll static async seed(f: FixtureContext) { await f.use(db); } }
  around((call, { name, self, args }) => { typeOf(name).is<string>(); return call(self, ...args); });
  const commands = createStore();
  class Commands { @commands('add', { aliases: ['+'] }) add(a: number, b: number) { return a + b; } }
  typeOf(commands('twice', (n: number) => n * 2)).is<(n: number) => number>();
  commands.each([[1, 'a']])('%d', (a, b) => typeOf(b).is<string>());
  commands.call('add', 1, 2);
  typeOf(Store.get('name')).is<Entry | undefined>();
  typeOf(Store.registered).is<readonly Entry[]>();
  typeOf(collect('testing')).is<Promise<readonly Entry[]>>();
  typeOf(run({ filters: ['cart'] })).is<Promise<Report>>();
  typeOf(defineConfig({ include: ['a'], workers: 2, isolate: 'test' })).is<Config>();`;

const WRONG_MEMBERS = [
  "@Store('name', { timeuot: 1 }) method() {}",
  "@Store({ timeout: '1s' }) method() {}",
  "@Store('name', { abstract: true }) method() {}",
  '@Store({ split: true }) method() {}',
  '@Store(1) method() {}',
  '@Store method(count: number) {}',
  '@Store() method(count: number) {}',
  '@Store() private method(count: number) {}',
  '@Store.skip static method(t: TestContext, extra: string) {}',
  '@Store field = 1;',
  "@Store('name') field = 'text';",
  '@Store() static field = {};',
  '@Store() field = (count: number) => {};',
  '@Store() get value() { return 1; }',
  "@(Store.each([[1, 2]])('%d')) method(t: TestContext, a: number, b: string) {}",
  "@(Store.each([[1, 2]])('%d')) method(t: TestContext, a: number, b: number, c: number) {}",
  "@(Store.each([[1, 2]])('%d')) method(a: number, b: number) {}",
  "@(Store.each([{ a: 1 }])('$a')) method(t: TestContext, row: { b: number }) {}",
  '@Store.each([1]) method() {}',
  '@Store.beforeEach() method() {}',
  '@Store.beforeAll static method(t: TestContext) {}',
  '@Store.beforeAll notStatic() {}',
  '@Store.afterAll notStatic = () => {};',
  '@logged field = 1;',
  '@logged get value() { return 1; }',
  '@Store get value() { return 1; }',
  '@Store private method(count: number) {}',
  '@around method() {}',
];

const WRONG_STATEMENTS = [
  "Store('name', (count: number) => {});",
  "Store('name')((count: number) => {});",
  "Store('name', () => {}, { timeout: 1 });",
  "Store('name', { tags: 'one' }, () => {});",
  "Store('name', { abstract: true }, () => {});",
  "Store('name', { meta: () => {} }, () => {});",
  "Store('name', { meta: 1n }, () => {});",
  "Store('name', (t) => t.nmae);",
  "Store('name')(1);",
  'Store.each(1);',
  "Store.each([[1, 2], [1, 'a']])('%d', (t: TestContext, a: number, b: number) => {});",
  "@(Store.each([1])('%d')) class Rows {}",
  "@Store('name', { spilt: true }) class Typo {}",
  '@Store.beforeEach class Hook {}',
  '@logged class Wrapped {}',
  'Store.registered.pop();',
  "Store.get('name').fn;",
  'Store.call(1);',
  "Store('name', (t) => t.use('db'));",
  "Store('name', async (t) => (await t.use(db)).columns);",
  "Store('name', (t) => t.use(db).rows);",
  "fixture('db', () => 1, { scope: 'session' });",
  "fixture('db', () => 1, { timeout: '5s' });",
  'Store.beforeAll((f) => f.skip());',
  "fixture<string>('db', () => 1);",
  "fixture('db', (f) => f.skip());",
  'around(1);',
  'around((call, { nmae }) => call());',
  'createStore().beforeEach(() => {});',
  "createStore()('name', { alias: ['a'] }, () => {});",
  'defineConfig({ wrokers: 2 });',
  "defineConfig({ isolate: 'thread' });",
  "run({ workers: 'two' });",
];

const wrong = [...WRONG_MEMBERS.map((member, index) => `class Wrong${index} { ${member} }`), ...WRONG_STATEMENTS];
const source = [PRELUDE, RIGHT, ...wrong.map((line) => `// @ts-expect-error\n${line}`)].join('\n');
const MISSPELT = [
  ...['Store', 'Store.skip', 'createStore()', 'Store.each([1])', 'Store.only.each([[1]])'].flatMap((store) => [
    `${store}('name', { timout: 5 }, () => {});`,
    `{ class A { @(${store}('name', { timout: 5 })) m() {} } }`,
  ]),
  '{ class A { @Store({ timout: 5 }) m() {} } }',
  "{ @Store('name', { tags: [], timout: 5 }) class A {} }",
  '{ @Store({ timout: 5 }) class A {} }',
  ...['beforeEach', 'afterAll'].flatMap((hook) => [
    `Store.${hook}(() => {}, { timout: 5 });`,
    `Store.${hook}({ timout: 5 }, () => {});`,
    `Store.${hook}('title', () => {}, { timout: 5 });`,
    `{ class A { @Store.${hook}({ timout: 5 }) static m() {} } }`,
  ]),
  "fixture('db', () => 1, { timout: 5 });",
  'expect.poll(() => 1, { timout: 5 });',
  'mock.timers.enable({ timout: 5 });',
  'defineConfig({ timout: 5 });',
  'run({ timout: 5 });',
  "it('name', { timout: 5 }, () => {});",
  "it('name', () => {}, { timout: 5 });",
  "describe('name', { timout: 5 }, () => {});",
];
const misspelt = [PRELUDE, "import { describe, it } from 'store-run/compat';", ...MISSPELT].join('\n');
const user = project({ 'misspelt.mts': misspelt, 'use.mts': source, 'use.cts': source, 'use.ts': source }).link(
  'store-run',
  '@types/node',
);

const SETUPS = {
  'NodeNext, from ES modules and CommonJS': [{ module: 'NodeNext' }, 'use.mts', 'use.cts'],
  'module CommonJS': [{ module: 'CommonJS' }, 'use.ts'],
  'bundler resolution, with the DOM in place of Node types': [
    { module: 'ESNext', moduleResolution: 'Bundler', lib: ['ES2022', 'DOM'], types: [] },
    'use.ts',
  ],
};

// Parsing TypeScript's own libraries once, and checking only our files, saves most of the time.
const parsed = new Map();
function problemsOf(settings, names) {
  const json = { strict: true, target: 'ES2022', lib: ['ES2022'], types: ['node'], noEmit: true, ...settings };
  const { options, errors } = ts.convertCompilerOptionsFromJson(json, user.root);
  const host = { ...ts.createCompilerHost(options), getCurrentDirectory: () => user.root };
  const parse = host.getSourceFile;
  const isLibrary = (path) => /node_modules\/(?:typescript|@types|undici-types)\//.test(path);
  host.getSourceFile = (path, ...rest) => {
    if (!isLibrary(path) || !parsed.has(path)) parsed.set(path, parse(path, ...rest));
    return parsed.get(path);
  };
  const program = ts.createProgram(
    names.map((name) => user.path(name)),
    options,
    host,
  );
  const ours = program.getSourceFiles().filter(({ fileName }) => !isLibrary(fileName));
  const found = ours.flatMap((file) => [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ]);
  return [...errors, ...program.getOptionsDiagnostics(), ...found].map(({ file, start, messageText }) => {
    const code = file?.text.slice(start).split('\n', 2).join(' ');
    return `${ts.flattenDiagnosticMessageText(messageText, ' ').slice(0, 900)} At ${file?.fileName}: ${code}`;
  });
}

for (const experimentalDecorators of [false, true]) {
  for (const [setup, [settings, ...names]] of Object.entries(SETUPS)) {
    test(`${experimentalDecorators ? 'experimental' : 'standard'} decorators, ${setup}: right forms compile and misuse does not`, () => {
      assert.ok(existsSync(join(CHECKOUT, 'dist/types')), 'The declarations are missing. Run `npm run build`.');
      assert.deepEqual(problemsOf({ ...settings, experimentalDecorators }, names), []);
    });
  }
}

test('tsc names a misspelt option, wherever options are taken', () => {
  const problems = problemsOf({ module: 'NodeNext' }, ['misspelt.mts']);
  assert.deepEqual(
    problems.filter((problem) => !problem.includes("'timout' does not exist")),
    [],
  );
  assert.equal(problems.length, MISSPELT.length);
});
