// Every way of calling the public API either has the effect that was meant, or fails the run with a message.
// Each form is a file of its own, and all of them share a few runs.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { describe, test } from 'node:test';
import { project } from '../support/project.js';

const HEAD = `import { Store, around, collect, createStore, defineConfig, fixture, mock, run } from 'store-run';
import { appendFileSync } from 'node:fs';
const log = (word) => appendFileSync(import.meta.filename + '.log', word + ' ');
const never = () => new Promise(() => {}), passOn = around((call) => call());
`;
const HOOKS = ['beforeAll', 'beforeEach', 'afterEach', 'afterAll'];
const TEST = `Store('t', () => log('t'));`;

/** `tests` lists "name:status", and `log` the words that the form logs. */
const runs = (code, tests, log = '') => ({ code, tests, log });
const fails = (code, message) => ({ code, message });
const inTest = (code, message) => fails(`Store('t', async (t) => { ${code}; });`, message);

async function sweep(forms, files = {}, args = []) {
  const nameOf = (index) => `testing/form-${index}.ts`;
  const sources = Object.fromEntries(forms.map(({ code }, index) => [nameOf(index), HEAD + code]));
  const app = project({ ...files, ...sources });
  const { report } = await app.report(['--workers', '1', ...args]);
  const wrong = forms.flatMap((form, index) => {
    const name = nameOf(index);
    const tests = report.tests.filter(({ file }) => file === name);
    const failures = [
      ...report.errors.filter(({ file }) => file === name),
      ...tests.flatMap((one) => one.failure ?? []),
    ];
    const got = {
      messages: failures.map(({ message }) => message).join('\n'),
      tests: tests.map((one) => `${one.name}:${one.status}`).join(' '),
      log: existsSync(app.path(`${name}.log`)) ? app.read(`${name}.log`).trim() : '',
    };
    const isRight = form.message
      ? form.message.test(got.messages)
      : got.tests === form.tests && got.log === form.log && (got.messages === '' || form.tests.includes('failed'));
    return isRight ? [] : [`${form.code}\n  gave ${JSON.stringify(got)}`];
  });
  assert.equal(wrong.length, 0, wrong.join('\n'));
  return report;
}

function hookForms(kind) {
  const order = kind.startsWith('before') ? 'h t' : 't h';
  const signatures = [
    'FN, 900',
    '900, FN',
    'FN, { timeout: 900 }',
    '{ timeout: 900 }, FN',
    "'title', FN",
    "'title', FN, 900",
  ];
  const call = (args, fn = `() => log('h')`) => `Store.${kind}(${args.replace('FN', fn)}); ${TEST}`;
  return [
    ...signatures.map((args) => runs(call(args), 't:passed', order)),
    runs(call('{ timeout: 900 })(FN'), 't:passed', order),
    fails(call('FN, 20', 'never'), /\b20 ?ms/),
    fails(call('FN, { timeot: 1 }'), /Did you mean "timeout"/),
    fails(call('FN, () => {}'), /must be an object/),
    fails(call('FN, 1, 2'), /would be ignored/),
    fails(call('FN, -1'), /number of milliseconds/),
    ...['', "'title'", '{ timeout: 1 }'].map((args) => fails(call(args), /given no function/)),
    fails(call('undefined'), /needs a function/),
    fails(call('class {}'), /needs a method or a function/),
    fails(call('FN', 'function* () {}'), /generator/),
    fails(call('FN', 'async function* () {}'), /generator/),
    fails(call('FN', '(done) => {}'), /"done"/),
  ];
}

const CALLS = [
  ...HOOKS.flatMap(hookForms),
  ...['beforeAll', 'beforeEach'].flatMap((kind) => [
    runs(`Store.${kind}(async () => () => log('undo')); ${TEST}`, 't:passed', 't undo'),
    runs(`let f; Store.${kind}(() => (f = () => log('no'))); ${TEST}`, 't:passed', 't'),
    runs(`Store.${kind}(() => mock.fn(() => log('no'))); ${TEST}`, 't:passed', 't'),
  ]),
  fails(`Store('t', () => {}, 5000);`, /options come before/),
  fails(`Store(function t() {}, 5000);`, /would be ignored/),
  fails(`Store(function t() {}, 'title');`, /would be ignored/),
  fails(`[function t() {}].forEach(Store);`, /would be ignored/),
  fails(`Store('t', {}, () => {}, 5000);`, /would be ignored/),
  fails(`Store('t')(() => {}, 5000);`, /would be ignored/),
  fails(`Store({}, 't', () => {});`, /would be ignored/),
  fails(`Store('t', 5000, () => {});`, /must be an object/),
  fails(`Store('t', Promise.resolve());`, /must be an object/),
  fails(`Store('t', undefined);`, /given no function/),
  fails(`Store('t', (t, done) => {});`, /"done"/),
  fails(`Store('t', function (done) {});`, /"done"/),
  fails(`Store('t', async function* () {});`, /generator/),
  fails(`Store.skip(true, 'why'); ${TEST}`, /skip: condition/),
  fails(`Store.skip(process.env.UNSET, 'why'); ${TEST}`, /skip: condition/),
  fails(`Store.skip(({ os }) => true, 'why'); ${TEST}`, /would be ignored/),
  fails(`Store.skip(); ${TEST}`, /given no function/),
  runs(`Store.skip(Store('t', () => log('t')));`, 't:skipped'),
  runs(`function f() { log('f'); }\nStore.skip(f);\nStore('t', f);`, 'f:skipped t:passed', 'f'),
  runs("Store.each`a | b\n${1} | ${2}`('$a', (t, { b }) => log(b));", '1:passed', '2'),
  runs(`Store.each([true])('t', (t, done) => log(done));`, 't:passed', 'true'),
  fails("Store.each`a | b\n1 | 2`('t', () => {});", /first line/),
  fails("Store.each`a | b`('t', () => {});", /empty table/),
  fails(`Store.each([1, , 2])('t', () => {});`, /hole at index 1/),
  fails(`Store.each([1], [2])('t', () => {});`, /would be ignored/),
  fails(`Store.each([1])('t');`, /given no function/),
  fails(`Store.each([1])('t', (t, row, done) => {});`, /"done"/),
  ...['', "'why'", 'true', "true, 'why'", "'yes', 'why'"].map((args) =>
    runs(`Store('t', (t) => { t.skip(${args}); log('on'); });`, 't:skipped'),
  ),
  ...['false', "false, 'why'", "undefined, 'why'", "'', 'why'"].map((args) =>
    runs(`Store('t', (t) => { t.skip(${args}); log('on'); });`, 't:passed', 'on'),
  ),
  ...["() => false, 'why'", "Promise.resolve(false), 'why'", "'why', false"].map((args) =>
    inTest(`t.skip(${args})`, /skip\(condition/),
  ),
  inTest('t.cleanup(function* () {})', /generator/),
  inTest('t.cleanup((done) => {})', /"done"/),
  inTest('t.cleanup(() => {}, () => {})', /would be ignored/),
  inTest("t.tmpdir('name')", /would be ignored/),
  inTest("await t.use(fixture('f', () => 1), { port: 1 })", /would be ignored/),
  runs(`Store('t', async (t) => log(await Promise.all([fixture('f', () => 1)].map(t.use))));`, 't:passed', '1'),
  fails(`fixture('f', () => 1, { scoep: 'file' });`, /Did you mean "scope"/),
  fails(`fixture('f', () => 1, 'file');`, /must be an object/),
  fails(`fixture('f', async ({}, use) => use(1));`, /no "use" callback/),
  fails(`fixture('f', async function* () {});`, /generator/),
  fails(`createStore({});`, /would be ignored/),
  fails(`around((call) => call(), () => {});`, /would be ignored/),
  fails(`defineConfig({}, {});`, /would be ignored/),
  inTest("await collect('a', 'b')", /would be ignored/),
  inTest('await run({}, {})', /would be ignored/),
  inTest('await run(Promise.resolve({}))', /object of options/),
  inTest('mock.fn(1)', /takes a function/),
  inTest('mock.fn(() => 1, () => 2)', /would be ignored/),
  inTest("mock.spyOn(Math, 'abs', () => 1)", /mockImplementation/),
  inTest("mock.module('node:os', () => ({}), { virtual: true })", /would be ignored/),
  inTest("mock.timers.enable({ toFake: ['Date'] })", /Unknown option "toFake"/),
  inTest("mock.timers.enable(['Date'])", /must be an object/),
  inTest("mock.timers.enable({ apis: ['setTimeot'] })", /Did you mean "setTimeout"/),
  ...['', "'A', 'b'", "['A']", 'new Map()'].map((args) => inTest(`mock.env(${args})`, /takes an object/)),
  ...['1', 'null', 'true', "'a\\0b'"].map((value) => inTest(`mock.env({ A: ${value} })`, /A must be text/)),
  ...['', 'A=b'].map((name) => inTest(`mock.env({ '${name}': 'c' })`, /cannot be the name/)),
  ...['env({}, {})', 'clearAll(mock.fn())', 'mocked({}, true)'].map((call) =>
    inTest(`mock.${call}`, /would be ignored/),
  ),
  inTest('mock.mocked(undefined)', /takes a mock function/),
  fails(`Store('t', { concurrent: 3 }, () => {});`, /true or false/),
  ...['env({})', 'clearAll()', 'timers.enable()', 'timers.tick(1)'].map((call) =>
    fails(`Store('t', { concurrent: true }, () => mock.${call});`, /cannot be used in a concurrent test/),
  ),
  runs(
    `const show = () => log(process.env.A + process.env.B);
    mock.env({ A: 'a', B: 'b' });
    Store('t', () => { mock.env({ A: 'x', B: undefined }); mock.env({ A: 'y' }); show(); });
    Store('u', show);`,
    't:passed u:passed',
    'yundefined ab',
  ),
  runs(
    `const fn = mock.fn().mockReturnValue(7), spy = mock.spyOn(Math, 'abs');
    Store.afterEach(mock.clearAll);
    for (const name of 'tu') Store(name, () => log([fn(), Math.abs(-1), mock.mocked(fn).mock.calls.length, spy.mock.calls.length].join('')));`,
    't:passed u:passed',
    '7111 7111',
  ),
  inTest('mock.timers.enable(); mock.timers.tick()', /number of milliseconds/),
];

const TARGETS = {
  method: (decorators) => `class A { ${decorators} m() { log('m'); } }`,
  static: (decorators) => `class A { ${decorators} static m() { log('m'); } }`,
  field: (decorators) => `class A { ${decorators} m = () => log('m'); }`,
  function: (decorators) => `${decorators} function m() { log('m'); }`,
};
/** What a mark makes of a test that passes, and what that test then logs. */
const MARKS = { skip: ['skipped', ''], todo: ['todo', ''], only: ['passed', 'm'], fails: ['failed', 'm'] };
const bothOrders = (one, other) => [`${one} ${other}`, `${other} ${one}`];

function stackedForms(on) {
  const marks = Object.keys(MARKS);
  const strongest = (pair) => ['todo', 'skip', 'fails', 'only'].find((mark) => pair.includes(mark));
  const marked = (decorators, name, mark) => runs(on(decorators), `${name}:${MARKS[mark][0]}`, MARKS[mark][1]);
  return [
    ...marks.flatMap((mark) => [
      ...bothOrders(`@Store.${mark}`, "@Store('x')").map((stack) => marked(stack, 'x', mark)),
      ...marks.map((other) => marked(`@Store.${mark} @Store.${other}()`, 'm', strongest([mark, other]))),
    ]),
    ...bothOrders('@Store.skip', "@(Store.each([1, 2])('%d'))").map((stack) => runs(on(stack), '1:skipped 2:skipped')),
    ...bothOrders("@Store.skip('why')", "@Store('x')").map((stack) => fails(on(stack), /second test/)),
    ...bothOrders('@Store.skip', '@Store.beforeEach').map((stack) => fails(on(stack), /on a hook/)),
    marked("@Store({ skip: 'why' }) @Store('x')", 'x', 'skip'),
    runs(on("@Store('x') @Store('y')"), 'y:passed x:passed', 'm m'),
  ];
}

const CONTRACT = `@Store({ abstract: true }) abstract class Base { @Store m() { log('base'); } }\n`;
const DECORATORS = [
  ...Object.values(TARGETS).flatMap(stackedForms),
  ...[TARGETS.method, TARGETS.function].map((on) => runs(on("@Store.skip @passOn @Store('x')"), 'x:skipped')),
  ...bothOrders('@Store.skip', "@Store('s')").map((stack) => runs(`${stack} class A { @Store m() {} }`, 'm:skipped')),
  ...HOOKS.flatMap((kind) => [
    fails(`class A { @Store.${kind}({ timeout: 20 }) static h() { return never(); } @Store m() {} }`, /\b20 ?ms/),
    fails(`class A { @Store.${kind}() static *h() {} @Store m() {} }`, /generator/),
    fails(`class A { @Store.${kind} static get h() { return () => {}; } @Store m() {} }`, /needs a method/),
    fails(`@Store.${kind} class A { @Store m() {} }`, /needs a method/),
  ]),
  runs(`class A { @Store.afterEach @Store.beforeEach h() { log('h'); } @Store m() {} }`, 'm:passed', 'h h'),
  runs(`class A { @Store.skip m() {} }\nclass B { @Store('x') m() {} }`, 'm:skipped x:passed'),
  runs(`{ @Store.skip function m() {} }\n{ @Store('x') function m() {} }`, 'm:skipped x:passed'),
  ...[
    `@Store('a') m() {} @Store('b') m() {}`,
    `@Store('a') m() {} m() {}`,
    `@Store('a') m = () => {}; @Store('b') m = () => {};`,
    `@Store('a') m() {} m = () => {};`,
    `@Store('a') 'two words'() {} @Store('b') 'two words'() {}`,
    `@Store.beforeEach h() {} @Store.afterEach h() {} @Store m() {}`,
  ].map((members) => fails(`class A { ${members} }`, /two members named|with the same name/)),
  runs(`class A { @Store('a') static m() {} @Store('b') m() {} }`, 'a:passed b:passed'),
  runs(`${CONTRACT}@Store class A extends Base { m() { log('own'); } }`, 'm:passed', 'own'),
  runs(`${CONTRACT}class Middle extends Base {}\n@Store class A extends Middle {}`, 'm:passed', 'base'),
  runs(`${CONTRACT}// class Old extends Base {}\n@Store class A extends Base {}`, 'm:passed', 'base'),
  fails(`${CONTRACT}class A extends Base {} ${TEST}`, /A does not run the tests of Base/),
  fails(`${CONTRACT}abstract class Middle extends Base {}\nclass A extends Middle {}`, /A does not run the tests/),
  fails(`${CONTRACT}class A extends Base { @Store own() {} }`, /A does not run the tests of Base/),
];

const OLD_API = [
  fails(`it('t', {}, () => {}, 5000);`, /would be ignored/),
  fails(`it(() => {});`, /needs a title/),
  fails(`describe('s', function* () { it('t', () => {}); });`, /generator/),
  fails(`it.each([1, , 2])('t', () => {});`, /hole/),
  fails(`it.each([1], [2])('t', () => {});`, /would be ignored/),
  fails("it.each`a | b\n1 | 2`('t', () => {});", /first line/),
  fails(`jest.setTimeout('long');`, /number of milliseconds/),
  ...HOOKS.flatMap((kind) => [
    fails(`${kind}(function* () {}); it('t', () => {});`, /generator/),
    fails(`${kind}(() => {}, { retry: 1 }); it('t', () => {});`, /Unknown option "retry"/),
    fails(`${kind}('title', never, 20); it('t', () => {});`, /\b20 ?ms/),
  ]),
  runs(`it('t', (done) => { log('t'); done(); }, 900);`, 't:passed', 't'),
];

describe('whatever is handed over runs, or is refused', { concurrency: 2 }, () => {
  test('calls', () => sweep(CALLS));

  for (const experimentalDecorators of [false, true]) {
    test(`decorators (legacy: ${experimentalDecorators})`, () =>
      sweep(DECORATORS, { 'tsconfig.json': { compilerOptions: { target: 'es2022', experimentalDecorators } } }));
  }

  test('describe, it and their hooks', () => {
    const imports = `import { describe, it, jest, ${HOOKS.join(', ')} } from 'store-run/compat';\n`;
    return sweep(OLD_API.map((form) => ({ ...form, code: imports + form.code })));
  });

  test('hooks and tests that come from other modules', async () => {
    const helper = (code) => `import { Store } from 'store-run';\n${code}`;
    const { warnings } = await sweep(
      [
        fails(`import './hooks.ts'; ${TEST}`, /the hook ran/),
        runs(`import './other.ts'; ${TEST}`, 't:passed', 't'),
        runs(`import { define } from './define.ts'; await define('late');`, 'late:passed'),
      ],
      {
        'testing/hooks.ts': helper(`Store.afterEach(() => { throw new Error('the hook ran'); });`),
        'testing/other.ts': helper(
          `Store.afterEach(() => { throw new Error('its own'); }); Store.skip('o', () => {});`,
        ),
        'testing/define.ts': helper(
          `export const define = (name) => new Promise((resolve) => setTimeout(() => { Store(name, () => {}); resolve(); }));`,
        ),
      },
    );
    assert.match(warnings.map(({ message }) => message).join('\n'), /hooks.ts:2 is in a file without tests/);
  });

  test('the exports of a globalSetup module', async () => {
    const runWith = async (code) => {
      const app = project({
        'package.json': { type: 'module', 'store-run': { globalSetup: 'global.ts' } },
        'global.ts': HEAD + code,
        'testing/a.ts': HEAD + TEST,
      });
      const { errors } = (await app.report()).report;
      return errors[0]?.message ?? app.read('global.ts.log');
    };
    const both = `export default { setup() { log('up'); return () => log('undo'); }, teardown: () => log('down') };`;
    assert.equal(await runWith(both), 'up undo down ');
    assert.match(await runWith('export default async function* () {}'), /generator/);
    assert.match(await runWith('export function globalSetup() {}'), /"globalSetup" would never be called/);
  });
});
