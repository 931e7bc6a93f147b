import assert from 'node:assert/strict';
import { rmSync, statSync } from 'node:fs';
import { describe, test } from 'node:test';
import { readLcov } from '../support/lcov.js';
import { project } from '../support/project.js';
import { createRandom } from '../support/random.js';

const range = (length) => Array.from({ length }, (_, index) => index);
const COUNT = Number(process.env.COVERAGE_FILES ?? 16);

const testOf = (imports, body) => `import { Store } from 'store-run'; ${imports}; Store('t', () => { ${body} });`;

describe('coverage', { concurrency: 2 }, () => {
  test('counts are by source line, summed over files and workers, and a file never loaded is 0%', async () => {
    const coverage = {
      include: ['src', '!src/left-out.ts'],
      exclude: 'src/(left-out)',
      thresholds: { lines: 90, functions: 10 },
    };
    const app = project({
      'package.json': { type: 'module', 'store-run': { coverage } },
      'src/grade.ts': `
        import { limit } from './limit.cjs';
        interface Unused { a: 1 }
        export function grade(score: number): string {
          if (score > limit()) {
            return 'good';
          }
          return score < 0 ? 'wrong' : 'bad';
        }
        export const never = () => {
          limit();
        };`,
      'src/limit.cjs': 'exports.limit = () => {\n  return 5;\n};',
      'src/_unloaded.ts': 'export const a = 1;\nexport const b = 2;',
      'src/(left-out)/a.ts': 'export const a = 1;',
      'src/left-out.ts': 'export const a = 1;',
      ...Object.fromEntries(
        [9, 8, 1].map((n) => [`testing/${n}.ts`, testOf("import { grade } from '../src/grade.js'", `grade(${n});`)]),
      ),
    });
    assert.equal((await app.passes(3)).report.coverage, undefined);
    const { code, stdout } = await app.run(['--coverage', '--workers', '2']);
    assert.deepEqual(readLcov(app, 'src/grade.ts'), {
      lines: { 4: 3, 5: 2, 7: 1, 9: 3, 10: 0 },
      branches: ['4:2', '4:1', '7:0', '7:1'],
      functions: [3, 0],
    });
    assert.deepEqual(readLcov(app, 'src/limit.cjs').lines, { 1: 3, 2: 3 });
    assert.match(stdout, /src\/_unloaded.ts +0.00%.* 1-2\nsrc\/grade.ts +80.00% +75.00% +50.00% +80.00% +10\n/);
    assert.doesNotMatch(stdout, /left-out|functions is/);
    assert.match(stdout, /coverage of lines is 66.66%, below the threshold of 90%/);
    assert.equal(code, 1);
    assert.match(app.read('coverage/grade.ts.html'), /score &lt; 0/);
  });

  test('a module that is imported and never read counts as run, and the caches change no count', async () => {
    const app = project({
      'src/index.ts': "export * from './unread.js'; export * from './pick.js';",
      'src/unread.ts': 'export const size = 1;\nexport class Box {\n  static all = [];\n  open() { return 1; }\n}',
      'src/pick.ts': `
        export const limit = 1;
        export function pick(n: number, other = 0) {
          if (n > limit) return n || other;
          switch (n) { case 1: return 1; default: return n ? 2 : 3; }
        }`,
      'src/fails.ts': "import './throws.js'; import './unreached.js';",
      'src/throws.ts': 'throw new Error();',
      'src/unreached.ts': 'export const a = 1;',
      'testing/a.ts': testOf("import '../src/index.js'", "return import('../src/fails.js').catch(() => {});"),
      'testing/b.ts': testOf("import { pick } from '../src/index.js'", 'pick(2); pick(1); pick(1);'),
      'testing/c.ts': testOf("import '../src/index.js'", ''),
    });
    const measure = async (...flags) => {
      await app.passes(3, ['--coverage', '--workers', '1', ...flags]);
      return app.read('coverage/lcov.info');
    };
    const cold = await measure();
    assert.deepEqual(readLcov(app, 'src/unread.ts'), { lines: { 1: 3, 3: 3, 4: 0 }, branches: [], functions: [0] });
    assert.deepEqual(readLcov(app, 'src/unreached.ts').lines, { 1: 0 });
    assert.deepEqual(readLcov(app, 'src/pick.ts').lines, { 1: 3, 3: 3, 4: 2 });
    assert.equal(await measure('--no-cache'), cold);
    assert.equal(await measure(), cold);

    const { mtimeMs } = statSync(app.path('coverage/throws.ts.html'));
    rmSync(app.path('coverage/index.ts.html'));
    app.write({
      'src/unread.ts': '// Moved.\nexport const size = 2;',
      'testing/c.ts': testOf("import { pick } from '../src/index.js'", 'pick(3);'),
    });
    await measure();
    assert.deepEqual(readLcov(app, 'src/unread.ts').lines, { 2: 3 });
    assert.deepEqual(readLcov(app, 'src/pick.ts').branches.slice(1, 3), ['3:2', '3:2']);
    assert.match(app.read('coverage/pick.ts.html'), />4x</);
    assert.match(app.read('coverage/index.ts.html'), /export \*/);
    assert.equal(statSync(app.path('coverage/throws.ts.html')).mtimeMs, mtimeMs);
  });

  test('modules that a worker leaves unlinked have the counts that they have in a process for each file', async () => {
    const { pick } = createRandom(Number(process.env.COVERAGE_SEED ?? 1));
    const oneIn = (count) => pick(range(count)) === 0;
    // Each module may take from those after it, and a few of them do more than declare things.
    const moduleOf = (index) => {
      const later = range(24).filter((other) => other > index && oneIn(8));
      const lines = later.map((other) => pick([`export * from './m${other}.js';`, `import './m${other}.js';`]));
      return [
        ...lines,
        `export const v${index} = ${oneIn(7) ? 'Date.now()' : 1};`,
        `export function f${index}() {\n  return 1;\n}`,
      ].join('\n');
    };
    const testFile = () => {
      const [one, other] = [pick(range(8)), pick(range(24))];
      const load = `import('../src/m${other}.js')`;
      const body = pick([
        '',
        `f${one}();`,
        `return ${load};`,
        `vi.resetModules(); return ${load};`,
        `return import('../src/fails.js').catch(() => {});`,
      ]);
      return testOf(
        `import { vi } from 'store-run/compat'; import { f${one} } from '../src/m${one}.js'; import '../src/m${pick(range(8))}.js'`,
        body,
      );
    };
    const app = project({
      'src/fails.js': "import './m9.js'; import './throws.js'; import './m10.js';",
      'src/throws.js': 'throw new Error();',
      ...Object.fromEntries(range(24).map((index) => [`src/m${index}.js`, moduleOf(index)])),
      ...Object.fromEntries(range(COUNT).map((index) => [`testing/t${index}.js`, testFile()])),
    });
    const measure = async (...flags) => {
      await app.passes(COUNT, ['--coverage', '--workers', '1', ...flags]);
      return app.read('coverage/lcov.info').split('end_of_record').sort();
    };
    assert.deepEqual(await measure(), await measure('--isolate', 'process'));
  });

  test('a lost worker is a warning, as its counts are lost with it', async () => {
    const app = project({
      'src/a.ts': 'export const a = () => 1;',
      'testing/a.ts': testOf("import { a } from '../src/a.js'", "a(); process.kill(process.pid, 'SIGKILL');"),
    });
    const { warnings } = (await app.report(['--coverage'])).report;
    assert.equal(warnings[0].message, 'The coverage lacks what testing/a.ts ran in the worker that it lost.');
  });

  test('odd names and sources stay text in the pages and in lcov, and the links work', async () => {
    const app = project({
      'package.json': { 'store-run': { coverage: { include: 'src' } } },
      'src/<u>/<img src=x>#?.ts': "export const a = { 'b\\nSF:forged'() {} }; // \x01img\x02",
      'src/plain.ts': 'export const a = 1;',
      'testing/a.ts': testOf('', ''),
    });
    await app.passes(1, ['--coverage']);
    const linkOf = (page) => /<td class="file[^>]*><a href="([^"#?]*)">(?:src\/)?&lt;/.exec(app.read(page))[1];
    const folder = `coverage/${linkOf('coverage/index.html')}`;
    const page = app.read(folder.replace('index.html', linkOf(folder)));
    assert.match(page, /export const a/);
    assert.doesNotMatch(page + app.read(folder), /<img|<u>/);
    assert.doesNotMatch(app.read('coverage/lcov.info'), /^SF:forged/m);
  });

  for (const legacy of [true, false]) {
    test(`${legacy ? 'legacy' : 'standard'} decorators, enums and namespaces add no branch or function`, async () => {
      const app = project({
        'tsconfig.json': {
          compilerOptions: { target: 'es2022', experimentalDecorators: legacy, emitDecoratorMetadata: legacy },
        },
        'src/parts.ts': 'export class Part {}\nexport function mark(..._: unknown[]): any {}',
        'src/service.ts': `
          import { Part, mark } from './parts.js';
          export enum Size { Small, Large }
          export namespace Limits { export const most = 1; }
          @mark
          export class Service {
            @mark size = 1;
            constructor(private part: Part) {}
            @mark
            run(other: Part, times = 1): Part {
              using held = null;
              return this.part ?? other;
            }
          }
          @mark
          export class Child extends Service {
            @mark accessor count = 0;
            @mark static make(): void {}
          }`,
        'testing/a.ts': testOf("import { Child } from '../src/service.js'", 'new Child({}).run({}); Child.make();'),
      });
      const { report } = await app.passes(1, ['--coverage']);
      const { lines, branches, functions } = readLcov(app, 'src/service.ts');
      assert.deepEqual(lines, { 3: 1, 6: 1, 10: 1, 11: 1, 16: 1 });
      assert.deepEqual({ branches, functions }, { branches: ['9:1', '11:1', '11:0'], functions: [1, 1, 1] });
      const { statements, uncoveredLines } = report.coverage.files.find(({ file }) => file === 'src/service.ts');
      assert.deepEqual([statements.covered, uncoveredLines], [statements.total, '']);
    });
  }
});
