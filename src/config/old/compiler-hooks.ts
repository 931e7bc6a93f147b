// Stands in for ts-node and @babel/register where Mocha requires them, so that modules are the CommonJS that they make.
import { join, resolve } from 'node:path';
import { followsNode } from '../../loader/config/defaults.js';
import { readJsonObject } from '../../loader/config/json-file.js';
import type { OldSettings, Transform } from '../../protocol.js';
import { isFile } from '../../support/paths.js';
import { babelStandIn } from './babel-config.js';
import { registrationOf } from './babel-register.js';
import { escapeRegex } from '../../support/escape-regex.js';
import type { OldConfigRequest } from './old-config.js';
import { findTsconfig, optionsOver } from './old-tsconfig.js';

const BABEL_EXTENSIONS = ['.js', '.jsx', '.cjs', '.es6', '.es'];

export interface CompilerHooks {
  settings: Pick<OldSettings, 'transforms' | 'untransformedPatterns'>;
  /** The required modules that need not be loaded. */
  replaced: string[];
  warnings: string[];
}

function tsNodeStandIn(request: OldConfigRequest, module: string, warnings: string[]): Transform['standIn'] {
  const { TS_NODE_PROJECT, TS_NODE_COMPILER_OPTIONS, TS_NODE_TRANSPILE_ONLY } = process.env;
  const tsconfig = findTsconfig(request, request.root, TS_NODE_PROJECT && resolve(request.root, TS_NODE_PROJECT));
  const own = ((tsconfig && readJsonObject(tsconfig, true)['ts-node']) || {}) as Record<string, object | undefined>;
  const given = { ...own.compilerOptions, ...(JSON.parse(TS_NODE_COMPILER_OPTIONS || '{}') as object) };
  const [options, all] = optionsOver(request, tsconfig, given);
  const onlyTranspiles =
    module.endsWith('transpile-only') || own.transpileOnly || /^(?:true|1)$/.test(TS_NODE_TRANSPILE_ONLY ?? '');
  if (!onlyTranspiles && !own.swc)
    warnings.push(
      'ts-node fails a file that has a type error, and store-run does not check types. ' +
        'Run "tsc --noEmit" as well, and require "ts-node/register/transpile-only" to end this warning.',
    );
  // In these cases an import() stays one, or tsc is not the compiler.
  if (!tsconfig || followsNode(all) || own.swc) return undefined;
  return {
    compiler: 'tsc',
    tsconfig,
    options: { target: all.target ?? 'es5', ...options },
    hoistsMocks: false,
    keepsEsModules: false,
  };
}

/** The files that the hook compiles: those below the root, except for the modules that are loaded before it. */
function babelPattern(root: string, extensions: string[], earlier: string[]): string {
  const exceptions = earlier.map((file) => `(?!${escapeRegex(file)}$)`).join('');
  return `^${exceptions}${escapeRegex(root)}.*(?:${extensions.map(escapeRegex).join('|')})$`;
}

export async function compilerHooksOf(
  request: OldConfigRequest,
  required: string[],
  fileOf: (name: string) => string | undefined,
): Promise<CompilerHooks> {
  const { root } = request;
  const [transforms, warnings, replaced]: [Transform[], string[], string[]] = [[], [], []];
  const manifest = join(root, 'package.json');
  // Neither hook is asked about an ES module.
  const isCommonJs = !isFile(manifest) || readJsonObject(manifest).type !== 'module';
  for (const module of isCommonJs ? required : []) {
    const standIn = /^ts-node\/register(?:\/|$)/.test(module) && tsNodeStandIn(request, module, warnings);
    if (standIn) transforms.push({ pattern: '\\.(?:tsx?|cts)$', module, standIn });
  }
  const babel = isCommonJs ? registrationOf(required, fileOf) : undefined;
  if (babel) {
    const { modules, extensions = BABEL_EXTENSIONS, options, mayChangeEnv } = babel;
    const standIn = await babelStandIn(request, { root, options, caller: '@babel/register' });
    const earlier = required.slice(0, required.indexOf(modules[0]!)).flatMap((name) => fileOf(name) ?? []);
    // A transformer does not see the variables that a required module sets.
    if (standIn || !mayChangeEnv) {
      transforms.push({ pattern: babelPattern(root, extensions, earlier), module: '@babel/core', options, standIn });
      replaced.push(...modules);
    }
  }
  return { settings: { transforms, untransformedPatterns: ['[\\\\/]node_modules[\\\\/]'] }, replaced, warnings };
}
