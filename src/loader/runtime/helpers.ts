// The functions that compiled code calls to apply decorators.
import { library } from '../../support/library.js';
import { getOrCreate } from '../../support/maps.js';
import { isRecord } from '../../support/values.js';
import { CLASS_HELPER, CLASS_KEY_HELPER } from '../compile/compiled.js';
import { BABEL_HELPERS } from './babel-interop.js';
import { ClassDecoration, toKey, type ClassObserver } from './class-decoration.js';

// oxlint-disable-next-line no-explicit-any -- the helpers take all kinds of arguments
type Helper = (...args: any[]) => any;

/** Applies the decorators of a function declaration, the nearest first. */
export function decorateFunction(fn: Helper, name: string, ...decorators: unknown[]): Helper {
  const initializers: Helper[] = [];
  const addInitializer = (initializer: Helper): void => void initializers.push(initializer);
  if (name === 'default') Object.defineProperty(fn, 'name', { value: name });
  for (const decorator of decorators.toReversed()) {
    if (typeof decorator !== 'function') throw new TypeError(`A decorator of "${name}" is not a function.`);
    const result: unknown = decorator(fn, { kind: 'function', name, addInitializer });
    if (typeof result === 'function') fn = result as Helper;
    else if (result !== undefined) throw new TypeError(`A decorator of "${name}" must return a function or nothing.`);
  }
  for (const initializer of initializers) initializer.call(fn);
  return fn;
}

/** SWC cannot tell an imported enum from a class, and gives the enum itself where tsc gives String or Number. */
function metadataType(type: unknown): unknown {
  if (Array.isArray(type)) return type.map(metadataType);
  if (!isRecord(type)) return type;
  const values = Object.entries(type).filter(([key]) => Number.isNaN(Number(key)));
  if (values.length > 0 && values.every(([, value]) => typeof value === 'string')) return String;
  return values.length > 0 && values.every(([, value]) => typeof value === 'number') ? Number : Object;
}

function adapt(name: string, helper: Helper, observer: ClassObserver | undefined): Helper {
  if (name === '_ts_metadata') return (key, type) => helper(key, metadataType(type));
  if ((name === '_ts_decorate' || name === '__decorate') && observer) {
    return (...args) => {
      if (args.length > 2) return helper(...args);
      const final = observer.whileDecorating(args[1], () => helper(...args));
      observer.onDecorated(args[1], final);
      return final;
    };
  }
  return helper;
}

/** The names of TypeScript's helpers start with two underscores, and those of SWC's with one. */
function helperNamed(name: string): Helper {
  if (name.startsWith('__')) return library<Record<string, Helper>>('tslib')[name]!;
  return library<{ _: Helper }>(`@swc/helpers/cjs/${name}.cjs`)._;
}

export function createHelpers(observer: ClassObserver | undefined): (name: string) => Helper {
  const helpers = new Map<string, Helper>();
  let lastKey: PropertyKey = '';
  for (const [name, helper] of Object.entries(BABEL_HELPERS)) helpers.set(name, helper);
  helpers.set(CLASS_KEY_HELPER, (value: unknown) => (lastKey = toKey(value)));
  helpers.set(CLASS_HELPER, (define: Helper, self: unknown) =>
    define.call(self, new ClassDecoration(observer, lastKey)),
  );
  return (name) => getOrCreate(helpers, name, () => adapt(name, helperNamed(name), observer));
}
