// Records what the user's `--require` and `--import` modules load and read, which counts for every file of the worker.
import { fileURLToPath } from 'node:url';
import { nothingObserved, startObserving, type Observed } from './observe-reads.js';

/** Node reads an ES module in a way that cannot be patched, but V8 lists every script for a debugger. */
function addScripts(observed: Observed): void {
  try {
    const session = new (process.getBuiltinModule('inspector').Session)();
    session.connect();
    session.on('Debugger.scriptParsed', ({ params: { url } }) => {
      if (url.startsWith('file:')) observed.paths.add(fileURLToPath(url));
    });
    session.post('Debugger.enable');
    session.disconnect();
  } catch {
    observed.unknown ??= 'may have imported modules that Node does not list';
  }
}

/** Returns the function that ends it. Every call of that gives what was seen until the first. */
export function observePreloads(): () => Observed {
  const observed: Observed = { ...nothingObserved(), variables: new Set() };
  const stop = startObserving(observed);
  let seen: Observed | undefined;
  return () => {
    if (seen) return seen;
    stop();
    addScripts(observed);
    return (seen = structuredClone(observed));
  };
}
