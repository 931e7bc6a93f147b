import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MAJOR, passesInBoth, vitestProject } from '../support/vitest.js';

const V = "import { expect, it, vi } from 'vitest';";
const JSX =
  MAJOR < 4 ? "esbuild: { jsxFactory: 'h', jsxInject" : "oxc: { jsx: { runtime: 'classic', pragma: 'h' }, jsxInject";

test('modules and assets load as they do under Vite', async () => {
  const app = vitestProject({
    'vitest.config.js': `
      export default {
        ${JSX}: "import { h } from '/src/h'" },
        assetsInclude: ['**/*.glb'],
        ssr: { resolve: { conditions: ['source'] } },
        resolve: { alias: { '@': import.meta.dirname + '/src' } },
        test: { css: { include: [/read/] }, server: { deps: { inline: ['kit'] } } },
      };`,
    'tsconfig.json': { compilerOptions: { module: 'commonjs', paths: { kit: ['./src/h.ts'] } } },
    'node_modules/kit/package.json': {
      name: 'kit',
      type: 'module',
      exports: { source: './source.js', default: './built.js' },
    },
    'node_modules/kit/source.js': "export { default } from './deep.js';",
    'node_modules/kit/deep.js': "export default 'real';",
    'src/h.ts': 'export const h = (tag: string) => `<${tag}>`;',
    'src/both.js': "export default 'js';",
    'src/both.ts': "export default 'ts';",
    'src/a.module.css': '.a {}',
    'src/read.module.css': '.a > :global(.b) { margin: 0.5em }',
    'src/i.svg': '<svg a="#">\n <g/>\n</svg>',
    'src/a b.png': 'x',
    'src/ship.glb': 'x',
    'public/logo.png': 'x',
    'pages/a.ts': "export default await Promise.resolve('a'); export const n = 1;",
    'pages/b.ts': "export default 'b';",
    'pages/.c.ts': "export default 'c';",
    'src/t.txt': 'text',
    'paths.test.tsx': `${V}
      import kit from 'kit';
      import both from '/src/both';
      vi.mock('./node_modules/kit/deep.js', () => ({ default: 'source' }));
      const load = async (path) => (await import(path)).default;
      it('resolves', () => expect([kit, both, <p />]).toEqual(['source', 'js', '<p>']));
      it('assets', async () => {
        const paths = ['./src/a b.png', './src/a b.png?inline', './src/ship.glb', '/logo.png', './src/h.ts?url', './src/t.txt?raw', './src/i.svg'];
        expect(await Promise.all(paths.map(load))).toEqual([
          '/src/a%20b.png', 'data:image/png;base64,eA==', '/src/ship.glb', '/logo.png', '/src/h.ts', 'text',
          "data:image/svg+xml,%3csvg%20a='%23'%3e%3cg/%3e%3c/svg%3e",
        ]);
      });
      it('styles', async () => {
        expect((await load('./src/a.module.css')).any).toBe('_any_a53223');
        expect(await load('./src/a.module.css?inline')).toBe('');
        expect(await load('./src/read.module.css')).toEqual({ a: expect.stringMatching(/^_a_\\w{6}$/) });
      });`,
    'src/glob.test.ts': `${V}
      vi.mock('../pages/b.ts', async () => ({ default: 'mocked' }));
      // import.meta.glob('../missing/*', { eager: true })
      it('eager', () => {
        expect(import.meta.glob<string>('../pages/*.ts', { eager: true, import: 'default' })).toEqual({ '../pages/a.ts': 'a', '../pages/b.ts': 'mocked' });
        expect(import.meta.glob('@/*.txt', { eager: true, query: '?raw' })['/src/t.txt'].default).toBe('text');
      });
      it('lazy', async () => {
        const pages = import.meta.glob(['/pages/*', '!**/b.ts'], { exhaustive: true, import: 'n' });
        expect(Object.keys(pages)).toEqual(['/pages/.c.ts', '/pages/a.ts']);
        expect(await pages['/pages/a.ts']()).toBe(1);
        expect(Object.keys(import.meta.glob('./*.ts', { base: '../pages' }))).toEqual(['./a.ts', './b.ts']);
        expect(Object.keys(import.meta.glob(['./*.ts', '!./both.*']))).toEqual(['./h.ts']);
        expect(await import.meta.glob('./*.txt', { as: 'raw' })['./t.txt']()).toBe('text');
      });`,
  });
  await passesInBoth(app, 5);

  app.write({ 'pages/d.ts': "export default 'd';" });
  app.write({ 'src/all.ts': "export const all = import.meta.glob('/pages/a.ts', { eager: true });" });
  app.write({ 'src/all.test.ts': `${V} import './all'; it('loads', () => {});` });
  const { statuses, stdout } = await app.report(['--compat', '--coverage', 'src/glob.test.ts', 'src/all.test.ts']);
  assert.match(app.read('coverage/lcov.info'), /SF:src.all\.ts\n(?:(?!end_of).*\n)*DA:1,1\n/, stdout);
  assert.deepEqual(statuses, { eager: 'failed', lazy: 'failed', loads: 'passed' });
});
