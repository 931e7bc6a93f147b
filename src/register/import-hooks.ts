// Node's import hooks. Where Node's own loader imports a file that needs ours, it gets a small module in its place,
// which runs the file in our loader and passes its exports on.
import { fileURLToPath, pathToFileURL } from 'node:url';
import { findSource, needsLoader } from './sources.js';

const { stringify } = JSON;

/** The name of the symbol under which `process` holds the function that a stand-in module calls. */
export const IMPORT_SYMBOL = 'store-run.import';

export interface ResolveContext {
  parentURL?: string;
  conditions: Iterable<string>;
}

/** The URL of the source that a path stands for, once Node has found nothing there. */
export function sourceUrlOf(specifier: string, { parentURL }: ResolveContext): string | undefined {
  if (!/^(?:\.{0,2}\/|file:)/.test(specifier) || !URL.canParse(specifier, parentURL)) return undefined;
  const url = new URL(specifier, parentURL);
  const file = url.protocol === 'file:' ? findSource(fileURLToPath(url)) : undefined;
  return file && pathToFileURL(file).href + url.search + url.hash;
}

export function isForLoader(url: string): boolean {
  return url.startsWith('file:') && needsLoader(fileURLToPath(url));
}

/**
 * `names` serve an import statement. If `then` is among them, an import() calls it and so gets our own namespace,
 * whose bindings are live and which has the names of CommonJS too.
 */
export function standInFor(url: string, names: string[]): { format: 'module'; source: string; shortCircuit: true } {
  const exported = names.filter((name) => name !== 'then');
  const lines = [
    `const [namespace] = await process[Symbol.for(${stringify(IMPORT_SYMBOL)})](${stringify(url)});`,
    names.includes('then') ? 'export const then = (resolve) => resolve(namespace);' : '',
    ...exported.map(
      (name, at) => `const v${at} = namespace[${stringify(name)}]; export { v${at} as ${stringify(name)} };`,
    ),
  ];
  return { format: 'module', source: lines.join('\n'), shortCircuit: true };
}
