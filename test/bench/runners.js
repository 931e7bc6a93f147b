// How each runner spells a test, how it is started, and where its output gives the number that passed.
import { join } from 'node:path';
import { BIN } from '../support/project.js';

export const PEER_PACKAGES = [
  'jest@30',
  '@swc/jest',
  '@swc/core',
  'jest-environment-jsdom@30',
  'vite',
  'vitest@4',
  'vitest-5@npm:vitest@5',
  '@rstest/core',
  'mocha@11',
  'tsx',
  'bun',
  'lodash@4',
  'rxjs@7',
  'zod@4',
  'jsdom@26',
  'global-jsdom@26',
  'react@19',
  'react-dom@19',
  '@testing-library/react@16',
  '@testing-library/dom@10',
  '@nestjs/common@11',
  '@nestjs/core@11',
  '@nestjs/testing@11',
  'reflect-metadata',
];

const node = (peers, script, ...args) => [process.execPath, join(peers, 'node_modules', script), ...args];

function vitest(folder, ...flags) {
  return {
    // Under its own name, the second version would import the first.
    header: () => '',
    test: 'test',
    config: ({ needsDom }) => ({
      'vitest.config.mjs': `export default { test: { globals: true, environment: '${needsDom ? 'jsdom' : 'node'}' } };`,
    }),
    command: (peers) => node(peers, `${folder}/vitest.mjs`, 'run', '--maxWorkers=2', ...flags),
    passed: /Tests +(\d+) passed/,
    watch: (peers) => node(peers, `${folder}/vitest.mjs`, '--watch', '--maxWorkers=2', ...flags),
    waiting: /Waiting for file changes/,
  };
}

function jestConfig({ needsDom, usesMetadata }) {
  const jsc = {
    target: 'es2022',
    parser: { syntax: 'typescript', tsx: Boolean(needsDom), decorators: true },
    transform: { react: { runtime: 'automatic' }, legacyDecorator: true, decoratorMetadata: Boolean(usesMetadata) },
  };
  return {
    transform: { '\\.tsx?$': ['@swc/jest', { jsc }] },
    testEnvironment: needsDom ? 'jsdom' : 'node',
    cacheDirectory: '<rootDir>/.cache',
  };
}

function rstestConfig({ needsDom, usesMetadata }) {
  return {
    pool: { type: 'vmThreads', maxWorkers: 2 },
    testEnvironment: needsDom ? 'jsdom' : 'node',
    source: usesMetadata ? { decorators: { version: 'legacy' } } : {},
    tools: { swc: { jsc: { transform: { react: { runtime: 'automatic' } } } } },
  };
}

/** Every cache goes under `.cache` or `node_modules` in the project, so that removing those makes a run cold. */
export const RUNNERS = {
  'store-run': {
    header: (usesExpect) => `import { Store${usesExpect ? ', expect' : ''} } from 'store-run';`,
    test: 'Store',
    config: ({ needsDom }) => needsDom && { 'package.json': { private: true, 'store-run': { environment: 'jsdom' } } },
    command: (_peers, args) => [process.execPath, BIN, '--workers', '2', ...args],
    passed: /^(\d+) passed, 0 failed/m,
    watch: () => [process.execPath, BIN, '--workers', '2', '--watch'],
    waiting: /Watching for changes/,
  },
  jest: {
    header: () => '',
    test: 'test',
    config: (workload) => ({ 'jest.config.json': jestConfig(workload) }),
    command: (peers) => node(peers, 'jest/bin/jest.js', '--maxWorkers=2'),
    passed: /^Tests: +(\d+) passed/m,
  },
  vitest: vitest('vitest'),
  'vitest-vm': vitest('vitest', '--pool=vmThreads'),
  'vitest-5': { ...vitest('vitest-5'), needsNode: 22 },
  'vitest-5-vm': { ...vitest('vitest-5', '--pool=vmThreads'), needsNode: 22 },
  'rstest-vm': {
    header: (usesExpect) => `import { test${usesExpect ? ', expect' : ''} } from '@rstest/core';`,
    test: 'test',
    config: (workload) => ({ 'rstest.config.mjs': `export default ${JSON.stringify(rstestConfig(workload))};` }),
    command: (peers) => node(peers, '@rstest/core/bin/rstest.js', 'run', '--reporter=dot'),
    passed: /Tests +(\d+) passed/,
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
    config: ({ needsDom }) =>
      needsDom && { 'bunfig.toml': `[test]\npreload = ['./dom.ts']`, 'dom.ts': "import 'global-jsdom/register';" },
    command: (peers) => [bunBinary(peers), 'test', '--parallel=2'],
    passed: /(\d+) pass\b/,
  },
};

/** Straight from its platform's package, as the package `bun` needs its install script to find it. */
function bunBinary(peers) {
  const platform = `${process.platform.replace('win32', 'windows')}-${process.arch.replace('arm64', 'aarch64')}`;
  return join(peers, 'node_modules', '@oven', `bun-${platform}`, 'bin', 'bun');
}

export function filesFor(runner, workload) {
  const { sources, files, needsDom, usesMetadata } = workload;
  const tests = files.map(({ imports, bodies, usesExpect }, index) => {
    const calls = bodies.map(
      (body, number) =>
        `${runner.test}('case ${number}', ${body.includes('await ') ? 'async ' : ''}() => {\n  ${body}\n});`,
    );
    return [
      `testing/t${index}.test.${needsDom ? 'tsx' : 'ts'}`,
      `${[runner.header(usesExpect), ...imports, ...calls].join('\n')}\n`,
    ];
  });
  const tsconfig = {
    compilerOptions: {
      target: 'es2022',
      module: 'esnext',
      moduleResolution: 'bundler',
      esModuleInterop: true,
      ...(needsDom && { jsx: 'react-jsx' }),
      ...(usesMetadata && { experimentalDecorators: true, emitDecoratorMetadata: true }),
    },
  };
  return {
    'package.json': { private: true },
    'tsconfig.json': tsconfig,
    ...runner.config?.(workload),
    ...sources,
    ...Object.fromEntries(tests),
  };
}
