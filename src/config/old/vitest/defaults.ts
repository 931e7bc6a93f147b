// What each major version of Vitest does where the config says nothing.
import type { Options, TestOptions } from './vite-config.js';

export const LATEST_MAJOR = 5;

const SCRIPT = '?(c|m)[jt]s?(x)';
const TOOL_CONFIGS =
  '**/{karma,rollup,webpack,vite,vitest,jest,ava,babel,nyc,cypress,tsup,build,eslint,prettier}.config.*';

function excludedFiles(major: number): string[] {
  if (major >= 4) return ['**/node_modules/**', '**/.git/**'];
  return ['**/node_modules/**', '**/dist/**', '**/cypress/**', '**/.{idea,git,cache,output,temp}/**', TOOL_CONFIGS];
}

function excludedFromCoverage(major: number): string[] {
  if (major >= 4) return [];
  const folders = ['coverage', 'dist', '**/node_modules', 'packages/*/test?(s)', 'cypress', 'test?(s)', '**/__tests__'];
  return [
    ...folders.map((folder) => `${folder}/**`),
    '**/[.]**',
    '**/*.d.ts',
    `test?(-*).${SCRIPT}`,
    `**/*{.,-}{test,spec,bench,benchmark}?(-d).${SCRIPT}`,
    TOOL_CONFIGS,
    '**/vitest.{workspace,projects}.[jt]s?(on)',
    '**/.{eslint,mocha,prettier}rc.{?(c|m)js,yml}',
  ];
}

export interface Defaults extends TestOptions {
  include: string[];
  exclude: string[];
  coverage: Options;
}

/** This is also the `configDefaults` that a config may import. */
export function defaultsOf(major: number): Defaults {
  return {
    include: [`**/*.{test,spec}.${SCRIPT}`],
    exclude: excludedFiles(major),
    environment: 'node',
    globals: false,
    isolate: true,
    watch: false,
    clearMocks: major >= 5,
    mockReset: false,
    restoreMocks: false,
    unstubEnvs: false,
    unstubGlobals: false,
    maxConcurrency: 5,
    teardownTimeout: 10_000,
    slowTestThreshold: 300,
    forceRerunTriggers: ['**/package.json/**', '**/{vitest,vite}.config.*/**'],
    reporters: [],
    css: { include: [] },
    fakeTimers: {
      loopLimit: 10_000,
      shouldClearNativeTimers: true,
      ...(major < 3 && {
        toFake: [
          'setTimeout',
          'clearTimeout',
          'setImmediate',
          'clearImmediate',
          'setInterval',
          'clearInterval',
          'Date',
        ],
      }),
    },
    typecheck: { checker: 'tsc', include: [`**/*.{test,spec}-d.${SCRIPT}`], exclude: excludedFiles(major) } as Options,
    coverage: {
      provider: 'v8',
      enabled: false,
      reportsDirectory: './coverage',
      reporter: ['text', 'html', 'clover', 'json'],
      exclude: excludedFromCoverage(major),
      ...(major < 4 && { all: true, extension: ['.js', '.cjs', '.mjs', '.ts', '.mts', '.tsx', '.jsx'] }),
    },
  };
}
