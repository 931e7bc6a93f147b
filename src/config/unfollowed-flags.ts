// Names the flags of Node that change what it loads, and that our loader does not follow.
import type { RunSettings } from '../protocol.js';
import type { Warning } from '../report.js';
import { flagsOf } from '../support/node-flags.js';

/** Each flag, with what holds in spite of it. */
const UNFOLLOWED: [flag: RegExp, instead: string][] = [
  [/^--no-addons$/, 'addons are still loaded, and the condition "node-addons" still matches'],
  [/^--frozen-intrinsics$/, 'the built-in objects are not frozen'],
  [
    /^--no-(?:experimental-)?require-module$/,
    'require() still loads ES modules, and the condition "module-sync" still matches',
  ],
  [/^--experimental-default-type$/, 'the syntax of a file decides its format if its package.json has no "type"'],
  [/^--no-experimental-detect-module$/, 'the syntax of a file decides its format if its package.json has no "type"'],
  [/^--no-(?:experimental-)?strip-types$/, 'TypeScript is still compiled'],
  [/^--experimental-import-meta-resolve$/, 'import.meta.resolve() ignores a second argument'],
  [/^--experimental-network-imports$/, 'a module cannot be imported from the network'],
  [/^--experimental-import-text$/, 'the attribute { type: "text" } has no effect. Add ?raw to the path'],
  [/^--experimental-package-map$/, 'packages are looked for in node_modules'],
  [/^--(?:experimental-policy|policy-integrity)$/, 'modules are neither checked nor redirected by the policy'],
  [/^--experimental-test-module-mocks$/, 'mock.module() of node:test has no effect. Use that of store-run'],
  [
    /^--(?:experimental-(?:default-)?)?config-file$/,
    'flags in that file do not change how imports are resolved. Put them in "nodeOptions"',
  ],
];

export function unfollowedFlags({ env, nodeOptions, realPaths }: RunSettings): Warning[] {
  const unfollowed = [...UNFOLLOWED];
  if (Object.keys(realPaths).length > 0)
    unfollowed.push([/^--preserve-symlinks-main$/, 'a test file is loaded from its real path']);
  const names = new Set(flagsOf({ env, execArgv: [...process.execArgv, ...nodeOptions] }).map(({ name }) => name));
  return [...names].flatMap((name): Warning[] => {
    const instead = unfollowed.find(([pattern]) => pattern.test(name))?.[1];
    return instead ? [{ kind: 'config', message: `Node's flag ${name} is not followed in tests: ${instead}.` }] : [];
  });
}
