// The programs here say nothing of what is right. That comes from tsc, whose output runs beside ours.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import ts from 'typescript';
import { project } from '../support/project.js';

const PRELUDE = `
  (Symbol as any).metadata ??= Symbol('metadata');
  export const log: unknown[] = [];
  const see = (...values: unknown[]) => void log.push(JSON.stringify(values));
  const note = (_: unknown, context: any): any => {
    see(context.kind, String(context.name), context.static, context.private);
    context.metadata[context.name] = context.kind;
    context.addInitializer(function (this: any) { see('initializer', String(context.name), Object.entries(this)); });
  };
  const extend = (base: any): any => class Replaced extends base {};
`;

const PROGRAMS = {
  members: `
    @note class A {
      @note static s = 1; @note f = 2; @note m() {} @note get g() { return 3; } @note accessor a = 4;
      @note static #p() { return 5; } @note accessor #q = 6; accessor named = () => {};
      all() { return [A.#p(), this.#q, this.a, this.g]; }
    }
    class B extends A { @note n() {} }
    const metadata = (B as any)[(Symbol as any).metadata];
    see(new B().all(), metadata, Object.getPrototypeOf(metadata));`,
  replacement: `
    @extend class A { static self = this; static n = 1; static #count = 2; static read() { return [A.name, A.#count]; } }
    see(A.name, A.self === A, A.read(), Object.keys(A), Object.keys(Object.getPrototypeOf(A)));`,
  classNames: `
    const key = 'computed';
    const holder = { plain: @note class {}, [key]: @note class {}, list: [@note class {}] };
    const { fallback = @note class {} } = {} as any;
    see(holder.plain.name, holder.computed.name, fallback.name);`,
  parameterProperties: `
    class A { @note m() {} @note x = 1; constructor(public p: number, readonly q = 2) { see(Object.entries(this)); } }
    class B extends A { @note n() {} constructor(private r?: number,) { see('early'); super(r!) } }
    class C { @note m() {} constructor(public p: number, ...more: number[]) { see(more); } }
    see(new C(1, 2, 3), new A(5), new B(7), A.length, B.length);`,
  earlyParameter: `
    class A { twice = this.p * 2; constructor(private p: number) {} }
    see(new A(2));`,
  fieldsWithoutValues: `
    class A { @note x = 1; y: number; z!: number; @note static m() {} static s?: number }
    @note class B { static s: number; @note static m() {} }
    class C { @note #p = 1; constructor(public q: number) {} }
    see(Object.keys(new A()), Object.keys(A), new C(1));`,
  namespaces: `
    @note export class A {}
    export namespace A { export const a = 1; }
    namespace N {
      @note export class B {} export namespace B { export const b = 2; }
      class C { @note m() {} } namespace C { export const c = 3; }
      see(C.c, C.name);
    }
    see(A.a, A.name, N.B.b, N.B.name);`,
  localNames: `
    function fetch() {}
    const user = 1, user1 = 2;
    class Item {}
    function inner() { function fetch() {} const user = () => {}; class Item {} return [fetch, user, Item]; }
    see(inner().map(({ name }) => name), fetch.name, Item.name, user + user1);`,
  numberedNames: `
    const load = () => {};
    { const load = () => {}; see(load.name, { load1: 1 }); }
    see(load.name);`,
  refusedBySwc: `
    class A {
      static declare s: number; readonly declare r: string; private static declare readonly t: { a: 1 }
      @note x: Array<string>
      @note public static accessor y: number = 1;
    }
    see(Object.keys(A), Object.keys(new A()), A.y);`,
};

const SETTINGS = [
  { target: 'es2022' },
  { target: 'es2022', useDefineForClassFields: false },
  { target: 'es2020' },
  { target: 'es2020', useDefineForClassFields: true },
];

test('standard decorators, local names and syntax that SWC refuses give what tsc gives', async () => {
  const files = {};
  const paths = SETTINGS.flatMap((settings, index) => {
    const compilerOptions = { ...settings, module: 'esnext' };
    files[`${index}/tsconfig.json`] = { compilerOptions };
    return Object.entries(PROGRAMS).map(([name, program]) => {
      files[`${index}/${name}.ts`] = PRELUDE + program;
      files[`${index}/${name}.tsc.js`] = ts.transpileModule(PRELUDE + program, { compilerOptions }).outputText;
      return `${index}/${name}`;
    });
  });
  files['testing/compare.js'] = `
    import assert from 'node:assert/strict';
    import { Store } from 'store-run';
    for (const path of ${JSON.stringify(paths)}) Store(path, async () => {
      const [ours, tsc] = [await import('../' + path + '.ts'), await import('../' + path + '.tsc.js')];
      assert.deepEqual(ours.log, tsc.log);
    });`;
  await project(files).passes(paths.length);
});

test('beside syntax that SWC refuses, tests keep their lines and a real mistake is named', async () => {
  const head = "import { Store } from 'store-run';\nclass Odd { static declare x: {\n a: 1 } }\n";
  const { tests, report } = await project({
    'testing/good.ts': `${head}@Store('plain') function plain() {}\nclass Suite {\n@Store('method') m() {\nthrow new Error('here');\n}}`,
    'testing/names.js': `
      import assert from 'node:assert/strict';
      import { Store } from 'store-run';
      const env = 1;
      Store('names', () => { using held = null; const env = () => {}; assert.equal(env.name, 'env'); });`,
    'testing/syntax.ts': `${head}const x = ;`,
    'testing/twice.ts': `${head}let x; let x;`,
    'testing/variable.ts': `${head}@Store() const x = 1;`,
  }).report();
  assert.deepEqual([tests.plain.status, tests.plain.line, tests.method.line], ['passed', 4, 6]);
  assert.equal(tests.names.status, 'passed');
  assert.match(tests.method.failure.stack, /Suite\.m .*good\.ts:7:7/);
  const errors = Object.fromEntries(report.errors.map(({ file, message, stack }) => [file, `${message}\n${stack}`]));
  assert.match(errors['testing/syntax.ts'], /Expression expected[^]*syntax\.ts:4:11/);
  assert.match(errors['testing/twice.ts'], /'x' has already been declared[^]*twice\.ts:4:12/);
  assert.match(errors['testing/variable.ts'], /@Store cannot be used on a variable[^]*variable\.ts:4:1/);
});
