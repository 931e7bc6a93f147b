// Runs in a worker before the user's own preloads. Node does not tell which hooks it has, so they are noted as they
// come. A patch of the CommonJS loader ends in a call of the function that it replaced, which from here on is ours.
import Module from 'node:module';
import { observePreloads } from '../support/preload-inputs.js';
import {
  COMPILER_PACKAGE,
  OPTIONS_VARIABLE,
  PRELOADED,
  readRegistration,
  type Preloaded,
} from '../support/preloaded.js';

type Functions = Record<string, (...args: unknown[]) => unknown>;

const statics = Module as unknown as Functions;
const state: Preloaded = { originals: {}, registrations: [], hooks: [], hasCompiler: false };

function underlay(holder: Functions, name: string, moduleAt: number): void {
  const native = holder[name]!;
  state.originals[name] = holder[name] = function (this: unknown, ...args): unknown {
    return Reflect.apply(state.standIn?.(name, args[moduleAt]) ?? native, this, args);
  };
}

function isCompilerCall(specifier = ''): boolean {
  const isCompiler = COMPILER_PACKAGE.test(`${specifier}\n${new Error().stack}`);
  state.hasCompiler ||= isCompiler;
  return isCompiler;
}

function observeRegistrations(): void {
  const { register, registerHooks } = statics;
  statics.register = (specifier, ...rest): unknown => {
    if (!isCompilerCall(String(specifier))) state.registrations.push(readRegistration(specifier, ...rest));
    return register!(specifier, ...rest);
  };
  if (!registerHooks) return;
  statics.registerHooks = (hooks): unknown => {
    const handle = registerHooks(hooks) as { deregister(): void };
    if (isCompilerCall()) return handle;
    state.hooks.push(hooks as object);
    const deregister = (): void => {
      state.hooks = state.hooks.filter((one) => one !== hooks);
      handle.deregister();
    };
    return { ...handle, deregister };
  };
}

const options = process.env[OPTIONS_VARIABLE];
// Node runs this file again in its own threads, where the variable is gone.
if (options !== undefined) {
  delete process.env[OPTIONS_VARIABLE];
  if (options) process.env.NODE_OPTIONS = options;
  else delete process.env.NODE_OPTIONS;

  for (const name of ['_resolveFilename', '_load']) underlay(statics, name, 1);
  const extensions = statics._extensions as unknown as Functions;
  for (const ending of Object.keys(extensions)) underlay(extensions, ending, 0);
  for (const name of ['require', '_compile']) state.originals[name] = Reflect.get(Module.prototype, name);
  state.originals._nodeModulePaths = statics._nodeModulePaths;
  observeRegistrations();
  state.takeInputs = observePreloads();
  Module.syncBuiltinESMExports();
  Object.defineProperty(process, PRELOADED, { value: () => state });
}
