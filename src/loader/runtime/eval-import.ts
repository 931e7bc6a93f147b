// An import() inside eval or new Function is not rewritten. Node asks a callback for it, if it has this flag.
import vm from 'node:vm';

const FLAG = '--experimental-vm-modules';

/** Answers an import() in code that was made from `file`. */
export type EvalImport = (specifier: string, file: string) => Promise<vm.Module>;

/**
 * Returns a callback for Node that leads to `load`, or undefined if Node lacks the flag. The runner gave the flag, so
 * tests see no trace of it unless the user has given it too.
 */
export function routeEvalImports(load: (specifier: string, file: string) => Promise<unknown>): EvalImport | undefined {
  const { SyntheticModule } = vm;
  if (!process.execArgv.includes(FLAG)) return undefined;
  process.execArgv.splice(process.execArgv.indexOf(FLAG), 1);
  const isWanted = process.execArgv.includes(FLAG) || process.env.NODE_OPTIONS?.includes(FLAG);
  if (!isWanted) for (const name of ['Module', 'SourceTextModule', 'SyntheticModule']) Reflect.deleteProperty(vm, name);

  return async (specifier, file) => {
    const loading = load(specifier, file);
    // Node takes only a module of its own. One that exports `then` makes the import() resolve to our namespace.
    const carrier = withoutWarnings(
      () => new SyntheticModule(['then'], () => carrier.setExport('then', loading.then.bind(loading))),
    );
    await loading;
    await carrier.link(() => carrier);
    await carrier.evaluate();
    return carrier;
  };
}

function withoutWarnings(create: () => vm.SyntheticModule): vm.SyntheticModule {
  const { emitWarning } = process;
  process.emitWarning = (): void => {};
  try {
    return create();
  } finally {
    process.emitWarning = emitWarning;
  }
}
