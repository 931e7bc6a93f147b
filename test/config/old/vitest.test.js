import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MAJOR, passesInBoth, vitestProject } from '../../support/vitest.js';

const V = "import { afterEach, expect, inject, it } from 'vitest';";
const GOOD = `${V} it('good', () => {});`;
const warningsOf = ({ report }) => report.warnings.map(({ message }) => message).join('\n');

test('a config is merged, changed by its plugins and followed, with Vitest uninstalled', async () => {
  const files = {
    'vite.config.ts': `
      import { defineConfig } from 'vitest/config';
      export default defineConfig(async ({ mode }) => ({
        define: { __MODE__: JSON.stringify(mode), 'import.meta.env.FLAG': '"on"', global: 'window' },
        resolve: { alias: { '~': __dirname + '/wrong' } },
        plugins: [[false, { name: 'adds-checks', config: () => ({ test: { include: ['checks/*.ts'] } }) }]],
        test: { setupFiles: 'first.ts' },
      }));`,
    'vitest.config.ts': `
      import { mergeConfig } from 'vitest/config';
      import base from './vite.config';
      process.env.FROM_CONFIG = 'yes';
      export default async (env) => mergeConfig(await base(env), {
        test: { setupFiles: ['./second.ts'], alias: { '~': '/src' }, env: { PORT: 80 }, retry: 1, sequence: { hooks: 'list' } },
      });`,
    '.env': 'VITE_HOST=any\nHIDDEN=north\nVITE_URL=${VITE_HOST}/${HIDDEN}/${MISSING:-x}',
    '.env.stage': 'VITE_HOST=stage',
    'first.ts': 'globalThis.first = true;',
    'second.ts': 'globalThis.second = true;',
    'src/one.ts': 'export const one = 1;',
    'checks/a.ts': `${V}
      import { one } from '~/one';
      const order = [];
      afterEach(() => void order.push(1));
      afterEach(() => void order.push(2));
      it('modules', () => expect([one, first, second, __MODE__, global]).toEqual([1, true, true, 'stage', globalThis]));
      it('hooks', () => expect(order).toEqual([1, 2]));
      it('variables', () => {
        expect(import.meta.env).toMatchObject({ MODE: 'stage', SSR: true, FLAG: 'on', VITE_URL: 'stage/north/x' });
        expect(process.env).toMatchObject({ PORT: '80', FROM_CONFIG: 'yes', BASE_URL: '/' });
        expect(process.env.HIDDEN).toBeUndefined();
      });`,
  };
  const app = vitestProject(files, { script: 'vitest --mode stage' });
  assert.match(warningsOf(await passesInBoth(app, 3, ['--mode', 'stage'])), /the Vite plugin "adds-checks"/);
});

test('projects come from globs, folders and inline configs, and share the global set-up of the top', async () => {
  const app = vitestProject(
    {
      'vitest.config.js': `
        export default { test: {
          globalSetup: './once.js', provide: { fixed: 1 }, env: { LEVEL: 'top' },
          projects: ['packages/*', '!packages/old', { test: { name: 'inline', include: ['top/*.js'], env: { LEVEL: 'own' } } }, { test: { name: 'unpicked' } }],
        } };`,
      'once.js': `
        import { appendFileSync } from 'node:fs';
        export function setup({ provide }) { provide('ports', new Map([['db', 5]])); appendFileSync('log', 'up '); }
        export function teardown() { appendFileSync('log', 'down '); }`,
      'packages/a/package.json': { name: '@shop/a' },
      'packages/a/vite.config.mjs': "export default { test: { globalSetup: 'own.js' } };",
      'packages/a/own.js': "export default ({ provide }) => provide('own', true);",
      'packages/a/a.test.js': `${V} it('a', () => expect([inject('own'), inject('ports').get('db'), inject('fixed')]).toEqual([true, 5, 1]));`,
      'packages/b/b.test.js': `${V} it('b', () => expect([inject('own'), process.cwd() + '/packages/b']).toEqual([undefined, import.meta.dirname]));`,
      'packages/old/c.test.js': GOOD,
      'top/d.js': `${V} it('d', () => expect(process.env.LEVEL).toBe('own'));`,
    },
    { script: 'vitest --project=!unpicked' },
  );
  const { report } = await passesInBoth(app, 3, ['--project=!unpicked']);
  assert.deepEqual(report.tests.map(({ project }) => project).sort(), ['@shop/a', 'b', 'inline']);
  assert.match(app.read('log'), /^(?:up down ){1,2}$/);
});

test('a workspace file lists the projects before version 4', async () => {
  const app = vitestProject(
    {
      'vitest.workspace.ts': `
        import { defineWorkspace } from 'vitest/config';
        export default defineWorkspace([{ extends: './base.cjs', test: { name: 'web', environmentMatchGlobs: [['dom/**', 'jsdom']] } }]);`,
      'base.cjs': `
        const react = require('@vitejs/plugin-react');
        module.exports = import('house-rules').then(({ rules }) => ({ ...rules, plugins: [react()] }));`,
      'node_modules/house-rules/package.json': { type: 'module', peerDependencies: { vitest: '*' } },
      'node_modules/house-rules/index.js': "export * from './rules.js';",
      'node_modules/house-rules/rules.js': `
        import { defineConfig, Rare } from 'vitest/config';
        export const rules = defineConfig({ test: { globals: true } }), unused = () => Rare;`,
      'dom/a.test.js': "it('dom', () => expect([typeof document, import.meta.env.SSR]).toEqual(['object', false]));",
      'b.test.js': "it('node', () => expect(typeof document).toBe('undefined'));",
    },
    { major: 2 },
  ).link('jsdom');
  assert.deepEqual((await app.passes(2, ['--compat'])).report.warnings, []);
});

test('what makes Vitest red does so here, and what is not followed is named', async () => {
  const app = vitestProject({
    'vitest.config.js': `
      import vue from '@vitejs/plugin-vue';
      export default {
        plugins: [vue()],
        test: { allowOnly: false, expect: { requireAssertions: true }, typecheck: { enabled: true }, runner: './r.js', tiemout: 1 },
      };`,
    'Tag.vue': '<template><b>x</b></template>',
    'vue.test.js': "import './Tag.vue';",
    'glob.test.js': "const any = './*.js';\nimport.meta.glob(any);",
    'only.test.js': `${V} it.only('focused', () => expect(1).toBe(1));`,
    'idle.test.js': GOOD,
  });
  const result = await app.report(['--compat']);
  const errors = Object.fromEntries(result.report.errors.map(({ file, message }) => [file, message]));
  assert.match(errors['vue.test.js'], /a \.vue file needs the Vite plugin @vitejs\/plugin-vue/);
  assert.match(errors['glob.test.js'], /import\.meta\.glob takes only literals/);
  assert.match(errors['only.test.js'], /the config does not allow it/);
  assert.equal(result.statuses.good, 'failed');
  for (const name of [/"typecheck"/, /"test\.runner"/, /"test\.tiemout"/]) assert.match(warningsOf(result), name);
});

test('a run that would leave out tests in silence is refused', async () => {
  const projects = [
    { test: { name: 'node' } },
    { test: { name: 'web', browser: { enabled: true } } },
    { plugins: [{ name: 'stories', configureVitest: {} }], test: { name: 'stories' } },
  ];
  const app = vitestProject({
    'vitest.config.js': `export default ${JSON.stringify({ test: { projects } })};`,
    'a.test.js': GOOD,
  });
  const refusal = async (pattern) => {
    const { code, stderr } = await app.run(['--compat']);
    assert.equal(code, 2);
    assert.match(stderr, pattern);
  };
  await refusal(/"web".*browser mode.*--project/);
  await app.passes(1, ['--compat', '--project', 'node']);
  app.write({
    'vitest.config.js': "export default { plugins: [{ name: 'odd', config() { throw new Error('no'); } }] };",
  });
  await refusal(/the plugin "odd", whose config hook may change which tests run/);
  app.write({
    'vitest.config.js': 'export default {};',
    'package.json': { scripts: { test: 'vitest --sparse' }, devDependencies: { vitest: `${MAJOR}` } },
  });
  await refusal(/--sparse/);
});
