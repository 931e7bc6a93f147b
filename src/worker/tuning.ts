import { nativeRequire } from '../support/library.js';

/**
 * Most code in a test run is over before optimising it pays, and the optimiser's thread takes a core from another worker.
 * This makes V8 wait a few milliseconds longer. A changed flag makes it refuse cached code, Node's own too, so it is
 * for when the worker has started up. Later versions of Node have no such flag.
 */
export function optimiseLater(): void {
  if (!process.versions.node.startsWith('20.')) return;
  (nativeRequire('node:v8') as typeof import('node:v8')).setFlagsFromString('--interrupt-budget=1500000');
}
