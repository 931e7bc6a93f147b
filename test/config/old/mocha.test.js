import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';

const scripted = (script, files) =>
  project({ 'package.json': { scripts: { test: script }, devDependencies: { mocha: '^11.0.0' } }, ...files });

test("Mocha's options, plugins and root hooks are followed", async () => {
  const { statuses, tests, report } = await scripted('c8 mocha --recursive -r ts-node/register -ig left', {
    '.mocharc.yml':
      'require: hooks.js\nignore: [test/ignored.js]\ncheck-leaks: true\nglobal: [own*]\nasyncOnly: true\n',
    'hooks.js': `
      exports.mochaGlobalSetup = () => { process.env.READY = 'yes'; };
      exports.mochaHooks = { beforeEach() { this.plugin = 1; } };`,
    'test/ignored.js': `throw new Error('ignored');`,
    'test/z.js': `beforeEach(function () { this.other = 2; });\nit('last', () => {});`,
    'test/deep/a.js': `
      const assert = require('assert');
      it('sees', function () {
        assert.deepEqual([this.plugin, this.other, process.env.READY, this.timeout()], [1, 2, 'yes', 2000]);
        global.ownName = 1;
      });
      it('left out', () => assert.fail());
      it('hides', (done) => { done(); throw new Error('hidden error'); });
      it('drops', (done) => { Promise.reject(new Error('dropped error')); setTimeout(done, 1); });
      it('twice', (done) => { done(); done(new Error('second')); });
      it('leaks', () => { global.stray = 1; });`,
  }).report(['--compat']);
  assert.deepEqual(statuses, {
    sees: 'passed',
    hides: 'passed',
    drops: 'passed',
    twice: 'failed',
    leaks: 'failed',
    last: 'passed',
  });
  assert.match(tests.leaks.failure.message, /stray/);
  assert.deepEqual(report.errors, []);
  const warnings = report.warnings.map(({ message }) => message).join('\n');
  assert.match(warnings, /"async-only" in \.mocharc\.yml is not followed/);
  assert.match(warnings, /hidden error[^]*dropped error/);
});

test('the cached answer is dropped when a variable or a file that the config read changes', async () => {
  const suite = scripted('mocha', {
    '.mocharc.js': `module.exports = { ui: 'tdd', spec: process.env.SPEC ?? require('fs').readFileSync('spec.txt', 'utf8') };`,
    'spec.txt': 'a.js',
    'a.js': `suite('s', () => { setup(() => {}); test('a', () => {}); });`,
    'b.js': `test('b', () => {});`,
  });
  const names = async (env) => Object.keys((await suite.report(['--compat'], { env })).statuses);
  assert.deepEqual(await names(), ['a']);
  assert.deepEqual(await names({ SPEC: 'b.js' }), ['b']);
  assert.deepEqual(await names(), ['a']);
  suite.write({ 'spec.txt': 'b.js' });
  assert.deepEqual(await names(), ['b']);
});
