// Starts one of our bundles from V8's code cache, which spares most of the parsing and compiling. Node 20 has no
// such cache for ES modules, so the bundles are plain scripts. Built-ins come from getBuiltinModule, as to import one
// loads all of its lazy parts.
const { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } = process.getBuiltinModule('node:fs');
const { dirname, join } = process.getBuiltinModule('node:path');
const { crc32 } = process.getBuiltinModule('node:zlib');
const { Script } = process.getBuiltinModule('node:vm');

const CHECKSUM_BYTES = 4;

interface Yarn {
  resolveToUnqualified(request: string, issuer: string): string;
}

export interface Bundle<Exports> {
  exports: Exports;
  /** Saves V8's code cache for the bundle. Does nothing if the bundle was started from a valid cache. */
  saveCode(cacheFolder: string | undefined): void;
}

/** This lives outside the bundles, because an import() in a cached script has no base URL to resolve against. */
export const importNatively = (url: string): Promise<unknown> => import(url);

/**
 * Before Node 22, require() of an ES module passes by the hooks that read Yarn's zip files. It does find a module that
 * has been imported before, so under Yarn Plug'n'Play the ES modules that a bundle names are imported first.
 */
export async function importAhead(name: 'parent' | 'worker'): Promise<void> {
  if (!process.versions.pnp || 'registerHooks' in process.getBuiltinModule('node:module')) return;
  const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);
  const { dependencies } = require('../package.json') as { dependencies: object };
  // The parent loads what a worker does too, for a config and for collect().
  const source = [...new Set([name, 'worker'])]
    .map((one) => readFileSync(new URL(`${one}-bundle.js`, import.meta.url), 'utf8').replaceAll('\\\n', ''))
    .join();
  const specifiers = new Set(name === 'parent' ? ['./index.js', './expect.js', './mock.js'] : []);
  for (const [, specifier, dependency] of source.matchAll(
    /(?:require|library)\d*\(\s*"(((?:@[\w-]+\/)?[\w-]+)[\w/.-]*)"/g,
  )) {
    if (!(dependency! in dependencies)) continue;
    const manifest = (require('pnpapi') as Yarn).resolveToUnqualified(
      `${dependency}/package.json`,
      process.getBuiltinModule('node:url').fileURLToPath(import.meta.url),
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

/** Guesses where the code cache is, since the config has not been read yet. A wrong guess costs only time. */
function findCache(name: string): Buffer | undefined {
  for (let folder = process.cwd(); ; folder = dirname(folder)) {
    const path = join(folder, process.versions.pnp ? '.yarn' : 'node_modules', '.cache', 'store-run', name);
    if (existsSync(path)) return readFileSync(path);
    if (dirname(folder) === folder || existsSync(join(folder, 'package.json'))) return undefined;
  }
}

export function loadBundle<Exports>(name: 'parent' | 'worker' | 'program'): Bundle<Exports> {
  const url = new URL(`${name}-bundle.js`, import.meta.url);
  const source = readFileSync(url);
  const cacheName = `${name}-${process.version}-${process.arch}`;
  // V8 checks neither that the data is whole nor that the source is the same, beyond its length. Its data also keeps
  // the name of the file, by which we tell our own stack frames, so it is valid for one place only.
  const checksumOf = (data: Buffer): number => crc32(data, crc32(source, crc32(url.href)));
  let cachedData: Buffer | undefined;
  try {
    const stored = findCache(cacheName);
    const data = stored?.subarray(CHECKSUM_BYTES);
    if (data && stored!.readUInt32LE() === checksumOf(data)) cachedData = data;
  } catch {
    // It cannot be read, or is cut off.
  }

  const script = new Script(source.toString(), { filename: url.href, cachedData });
  const module = { exports: {} as Exports };
  const require = process.getBuiltinModule('node:module').createRequire(url);
  (script.runInThisContext() as (...args: unknown[]) => void)(module, require, url.href);

  let isSaved = cachedData !== undefined && !script.cachedDataRejected;
  const saveCode = (cacheFolder: string | undefined): void => {
    if (isSaved || !cacheFolder) return;
    isSaved = true;
    const tempFile = join(cacheFolder, `.${cacheName}.${process.pid}.tmp`);
    try {
      const [checksum, data] = [Buffer.alloc(CHECKSUM_BYTES), script.createCachedData()];
      checksum.writeUInt32LE(checksumOf(data));
      mkdirSync(cacheFolder, { recursive: true });
      writeFileSync(tempFile, Buffer.concat([checksum, data]));
      renameSync(tempFile, join(cacheFolder, cacheName));
    } catch {
      // The folder is read-only, or the disk is full.
      if (existsSync(tempFile)) rmSync(tempFile);
    }
  };
  return { exports: module.exports, saveCode };
}
