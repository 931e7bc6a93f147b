import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { describe, test } from 'node:test';
import { project } from '../support/project.js';

const testFile = (name, imports = '') => `import { Store } from 'store-run'; ${imports} Store('${name}', () => {});`;

describe('--related', { concurrency: 2 }, () => {
  test('runs the files that the named ones affect, by records from before the edit', async () => {
    const app = project({
      'src/a.ts': '',
      'src/b.ts': '',
      'data.txt': '',
      'testing/a.ts': testFile('a', "import '../src/a.js';"),
      'testing/b.ts': testFile('b', "import '../src/b.js'; import fs from 'node:fs'; fs.existsSync('data.txt');"),
      'testing/c.ts': testFile('c'),
    });
    const runs = async (args, names, options) => {
      const result = await app.passes(names.length, args, options);
      assert.deepEqual(Object.keys(result.tests).sort(), names);
      return result;
    };
    await runs(['--related', 'README.md'], ['a', 'b', 'c']);
    const { report } = await runs(['--related', 'README.md'], []);
    assert.match(report.warnings[0].message, /no test is affected by the files that --related names/);
    await runs(['--related', '--bail', 'a.ts', app.path('testing/c.ts')], ['a', 'c'], { cwd: app.path('src') });
    app.write({ 'src/a.ts': "import './b.js';" });
    await runs(['--related=src/b.ts'], ['a', 'b']);
    rmSync(app.path('data.txt'));
    await runs(['--related', 'data.txt'], ['b']);
    await runs(['testing/b.ts', '--related', 'src'], ['b']);
    const { code, stderr } = await app.run(['--related']);
    assert.deepEqual([code, /--related needs a value/.test(stderr)], [2, true]);
  });

  test('works with projects, and beside --reuse', async () => {
    const app = project({
      'store-run.config.ts': "export default { projects: ['one', 'two'] };",
      'one/value.ts': 'export const value = 1;',
      'one/testing/a.ts': testFile('a', "import '../value.js';"),
      'two/testing/b.ts': testFile('b', "import '../../one/value.js';"),
      'two/testing/c.ts': testFile('c'),
    });
    await app.passes(3, ['--reuse']);
    app.write({ 'one/value.ts': 'export const value: number = 1;' });
    const { report } = await app.passes(2, ['--reuse', '--related', 'one/value.ts']);
    assert.equal(report.summary.reused, 2);
    app.write({ 'two/store-run.config.ts': 'export default {};' });
    const { tests } = await app.passes(3, ['--related', 'two/store-run.config.ts']);
    assert.deepEqual(Object.keys(tests).sort(), ['a', 'b', 'c']);
  });
});
