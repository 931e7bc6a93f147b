// Lets the bundles start under Yarn Plug'n'Play on Node 20.
const { readFileSync, readdirSync } = process.getBuiltinModule('node:fs');

interface Yarn {
  resolveToUnqualified(request: string, issuer: string): string;
}

/**
 * Before Node 22, require() of an ES module passes by the hooks that read Yarn's zip files. It does find a module that
 * has been imported before, so under Yarn Plug'n'Play the ES modules that a bundle names are imported first.
 */
export async function importAhead(name: 'parent' | 'worker'): Promise<void> {
  if (!process.versions.pnp || 'registerHooks' in process.getBuiltinModule('node:module')) return;
  const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);
  const { dependencies } = require('../package.json') as { dependencies: object };
  // The parent loads what a worker does too, for a config and for collect().
  const source = readdirSync(import.meta.dirname)
    .filter((file) => file.endsWith('-bundle.js') && (file.startsWith(name) || file.startsWith('worker')))
    .map((one) => readFileSync(new URL(one, import.meta.url), 'utf8').replaceAll('\\\n', ''))
    .join();
  const specifiers = new Set(name === 'parent' ? ['./index.js', './expect.js', './mock.js'] : []);
  for (const [, specifier, dependency] of source.matchAll(
    /(?:require|library)\d*\)?\(\s*"(((?:@[\w-]+\/)?[\w-]+)[\w/.-]*)"/g,
  )) {
    if (!(dependency! in dependencies)) continue;
    const manifest = (require('pnpapi') as Yarn).resolveToUnqualified(
      `${dependency}/package.json`,
      import.meta.filename,
    );
    if ((require(manifest) as { type?: string }).type === 'module') specifiers.add(specifier!);
  }
  // One by one, and the packages first, since our own modules may require them.
  const { NO_COLOR } = process.env;
  for (const specifier of [...specifiers].reverse()) {
    // These decide on colours as they load, and a failure's message has to be plain text.
    if (specifier.startsWith('@vitest/')) process.env.NO_COLOR = '1';
    await import(specifier);
    if (NO_COLOR === undefined) delete process.env.NO_COLOR;
    else process.env.NO_COLOR = NO_COLOR;
  }
}
