// Projects for Vitest. With VITEST_FOLDER, a folder in which Vitest is installed, the real one judges them too.
import assert from 'node:assert/strict';
import { readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { project } from './project.js';

const { VITEST_FOLDER } = process.env;
const manifest = VITEST_FOLDER && join(VITEST_FOLDER, 'node_modules', 'vitest', 'package.json');

export const HAS_VITEST = Boolean(VITEST_FOLDER);
export const MAJOR = manifest ? parseInt(JSON.parse(readFileSync(manifest, 'utf8')).version) : 4;

/** Vitest is asked for, and not installed. */
export function vitestProject(files, { script = 'vitest run', major = MAJOR, folder } = {}) {
  const json = { type: 'module', scripts: { test: script }, devDependencies: { vitest: `^${major}.0.0` } };
  return project({ 'package.json': json, ...files }, folder);
}

export async function runVitest(app, args) {
  const link = app.path('node_modules/vitest');
  app.write({ 'node_modules/.keep': '' });
  symlinkSync(join(manifest, '..'), link, 'junction');
  try {
    return await app.node([join(link, 'vitest.mjs'), ...args], { env: { NO_COLOR: '1' } });
  } finally {
    rmSync(link);
  }
}

/** Asserts that this many tests pass and none fails, under store-run and under Vitest. */
export async function passesInBoth(app, count, vitestArgs = []) {
  if (HAS_VITEST) {
    const { code, stdout, stderr } = await runVitest(app, ['run', '--reporter=verbose', ...vitestArgs]);
    assert.equal(code, 0, stdout + stderr);
    assert.match(stdout, new RegExp(`Tests +${count} passed \\(${count}\\)`));
  }
  return app.passes(count, ['--compat']);
}
