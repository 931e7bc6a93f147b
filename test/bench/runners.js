// How each runner spells a test, how it is started, and where its output gives the number that passed.
import { join } from 'node:path';
import { BIN } from '../support/project.js';

export const PEER_PACKAGES = [
  'jest@30',
  '@swc/jest',
  '@swc/core',
  'vitest@4',
  'mocha@11',
  'tsx',
  'bun',
  'lodash@4',
  'rxjs@7',
  'zod@4',
];

const node = (peers, script, ...args) => [process.execPath, join(peers, 'node_modules', script), ...args];

/** Every cache goes under `.cache` or `node_modules` in the project, so that removing those makes a run cold. */
export const RUNNERS = {
  'store-run': {
    header: (usesExpect) => `import { Store${usesExpect ? ', expect' : ''} } from 'store-run';`,
    test: 'Store',
    command: (_peers, args) => [process.execPath, BIN, '--workers', '2', ...args],
    passed: /^(\d+) passed, 0 failed/m,
    watch: () => [process.execPath, BIN, '--workers', '2', '--watch'],
    waiting: /Watching for changes/,
  },
  jest: {
    header: () => '',
    test: 'test',
    config: { 'jest.config.json': { transform: { '\\.ts$': '@swc/jest' }, cacheDirectory: '<rootDir>/.cache' } },
    command: (peers) => node(peers, 'jest/bin/jest.js', '--maxWorkers=2'),
    passed: /^Tests: +(\d+) passed/m,
  },
  vitest: {
    header: (usesExpect) => `import { test${usesExpect ? ', expect' : ''} } from 'vitest';`,
    test: 'test',
    command: (peers) => node(peers, 'vitest/vitest.mjs', 'run', '--maxWorkers=2'),
    passed: /Tests +(\d+) passed/,
    watch: (peers) => node(peers, 'vitest/vitest.mjs', '--watch', '--maxWorkers=2'),
    waiting: /Waiting for file changes/,
  },
  mocha: {
    // It has no expect of its own, so it borrows Jest's.
    header: (usesExpect) => (usesExpect ? "import { expect } from 'expect';" : ''),
    test: 'it',
    command: (peers) =>
      node(peers, 'mocha/bin/mocha.js', '--require', 'tsx/cjs', '--reporter', 'dot', 'testing/*.test.ts'),
    passed: /(\d+) passing/,
  },
  bun: {
    header: (usesExpect) => `import { test${usesExpect ? ', expect' : ''} } from 'bun:test';`,
    test: 'test',
    command: (peers) => [bunBinary(peers), 'test', '--parallel=2'],
    passed: /(\d+) pass\b/,
  },
};

/** Straight from its platform's package, as the package `bun` needs its install script to find it. */
function bunBinary(peers) {
  const platform = `${process.platform.replace('win32', 'windows')}-${process.arch.replace('arm64', 'aarch64')}`;
  return join(peers, 'node_modules', '@oven', `bun-${platform}`, 'bin', 'bun');
}

export function filesFor(runner, { sources, files }) {
  const tests = files.map(({ imports, bodies, usesExpect }, index) => {
    const calls = bodies.map((body, number) => `${runner.test}('case ${number}', () => {\n  ${body}\n});`);
    return [`testing/t${index}.test.ts`, `${[runner.header(usesExpect), ...imports, ...calls].join('\n')}\n`];
  });
  const tsconfig = {
    compilerOptions: { target: 'es2022', module: 'esnext', moduleResolution: 'bundler', esModuleInterop: true },
  };
  return {
    'package.json': { private: true },
    'tsconfig.json': tsconfig,
    ...runner.config,
    ...sources,
    ...Object.fromEntries(tests),
  };
}
