// Finds the options that Mocha's required modules give to @babel/register, so that Babel can run as a cached transformer.
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { compileFunction } from 'node:vm';
import { readText } from '../../support/files.js';

type Options = Record<string, unknown>;

export interface Registration {
  /** The required modules that do nothing but set the hook. */
  modules: string[];
  extensions: string[] | undefined;
  /** The options that the hook passes on to Babel. */
  options: Options;
  /** Whether another required module may set the variables by which Babel picks its config. */
  mayChangeEnv: boolean;
}

const REGISTER = '@babel/register';
/** With one of these, the hook picks other files than those of the project. */
const SELECTING_KEYS = ['only', 'ignore', 'cwd', 'caller'];
const SETS_ENV = /\bNODE_ENV\b(?!\s*=\s*['"]test['"])|\bBABEL_ENV\b|dotenv/;

/**
 * Runs a script that can reach nothing but the hook and `path`, and gives the options of its last call.
 * It gives nothing if the script asks for more, as it then has to run with the tests.
 */
function optionsSetBy(file: string, source: string): Options | undefined {
  let options: Options | undefined;
  let asksForMore = false;
  const refuse = (): never => {
    asksForMore = true;
    throw new Error();
  };
  const register = (given: Options = {}): void => void (options = { ...given });
  const require = (name: string): unknown => {
    if (name === 'path' || name === 'node:path') return path;
    if (name !== REGISTER) refuse();
    options ??= {};
    return Object.assign(register, { default: register });
  };
  const names: Options = { require, __dirname: path.dirname(file), __filename: file, undefined };
  const scope = new Proxy(names, {
    has: () => true,
    get: (_, name) => (typeof name === 'symbol' ? undefined : Object.hasOwn(names, name) ? names[name] : refuse()),
    set: refuse,
  });
  try {
    compileFunction(`with (scope) (function () {${source}\n}).call(this);`, ['scope']).call(scope, scope);
  } catch {
    return undefined;
  }
  return asksForMore ? undefined : options;
}

/** Gives nothing if there is no such hook, or if it has to be loaded. `fileOf` finds a module of the project. */
export function registrationOf(
  required: string[],
  fileOf: (name: string) => string | undefined,
): Registration | undefined {
  const modules: string[] = [];
  let given: Options | undefined;
  let mayChangeEnv = false;
  for (const name of required) {
    const file = fileOf(name);
    const source = file ? readText(file) : name;
    if (name === REGISTER) given ??= {};
    else if (file && source.includes(REGISTER)) {
      given = optionsSetBy(file, source);
      if (!given) return undefined;
    } else {
      mayChangeEnv ||= SETS_ENV.test(source);
      continue;
    }
    modules.push(name);
  }
  if (!given || SELECTING_KEYS.some((key) => key in given)) return undefined;
  if (!isDeepStrictEqual(JSON.parse(JSON.stringify(given)), given)) return undefined;
  const { extensions, cache: _cache, ...options } = given;
  return { modules, extensions: extensions as string[] | undefined, options, mayChangeEnv };
}
