// Mocha loads all test files together, so what one declares outside a suite holds for the tests of all.
import { resolve } from 'node:path';
import type { CompatSettings } from '../protocol.js';
import { readText } from '../support/files.js';
import { isFile } from '../support/paths.js';

const ROOT_HOOK = /^(?:\w+\.)?(?:before|after|beforeEach|afterEach|setup|teardown|suiteSetup|suiteTeardown)\s*\(/m;
const DECLARES_TESTS = /\b(?:describe|context|suite|it|specify|test)(?:\.\w+)?\s*\(/;
const SETS_UP = /\b(?:global|globalThis|process\.env)\.\w+\s*=|\b(?:use|should)\(|\b(?:before|after)(?:Each)?\(/;

function affectsOthers(path: string): boolean {
  const text = isFile(path) ? readText(path) : '';
  return DECLARES_TESTS.test(text) ? ROOT_HOOK.test(text) : SETS_UP.test(text);
}

/** `testFiles` start at `root`. */
export function withSharedFiles(
  compat: CompatSettings | undefined,
  root: string,
  testFiles: string[],
): CompatSettings | undefined {
  const mocha = compat?.old?.mocha;
  if (!compat || !mocha?.sharesRootHooks) return compat;
  const found = testFiles.map((file) => resolve(root, file)).filter(affectsOthers);
  return {
    ...compat,
    old: { ...compat.old, mocha: { ...mocha, sharedFiles: [...new Set([...mocha.sharedFiles, ...found])] } },
  };
}
