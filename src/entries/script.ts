// Starts one of our bundles from V8's code cache, which spares most of the parsing and compiling. Node 20 has no
// such cache for ES modules, so the bundles are plain scripts. Built-ins come from getBuiltinModule, as to import one
// loads all of its lazy parts.
const { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } = process.getBuiltinModule('node:fs');
const { dirname, join } = process.getBuiltinModule('node:path');
const { crc32 } = process.getBuiltinModule('node:zlib');
const { Script } = process.getBuiltinModule('node:vm');

const CHECKSUM_BYTES = 4;
const OTHER = 'other:';

export interface Bundle<Exports> {
  exports: Exports;
  /** Saves V8's code cache for the bundle. Does nothing if the bundle was started from a valid cache. */
  saveCode(cacheFolder: string | undefined): void;
}

/** This lives outside the bundles, because an import() in a cached script has no base URL to resolve against. */
export const importNatively = (url: string): Promise<unknown> => import(url);

/** Guesses where the code cache is, since the config has not been read yet. A wrong guess costs only time. */
function findCache(name: string): Buffer | undefined {
  for (let folder = process.cwd(); ; folder = dirname(folder)) {
    const path = join(folder, process.versions.pnp ? '.yarn' : 'node_modules', '.cache', 'store-run', name);
    if (existsSync(path)) return readFileSync(path);
    if (dirname(folder) === folder || existsSync(join(folder, 'package.json'))) return undefined;
  }
}

/** `requireOther` gives a module that the build has put in another script. */
export function loadBundle<Exports>(name: string, requireOther?: (module: string) => unknown): Bundle<Exports> {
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
  const requireNatively = process.getBuiltinModule('node:module').createRequire(url);
  const require = (id: string): unknown =>
    requireOther && id.startsWith(OTHER) ? requireOther(id.slice(OTHER.length)) : requireNatively(id);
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
