// Starts one of our bundles from V8's code cache, which spares most of the parsing and compiling. Node 20 has no
// such cache for ES modules, so the bundles are plain scripts. Built-ins come from getBuiltinModule, as to import one
// loads all of its lazy parts.
import { currentFlags, replaceFlags } from '../support/code-flags.js';

const { closeSync, existsSync, fstatSync, mkdirSync, openSync, readSync, renameSync, rmSync, writeFileSync } =
  process.getBuiltinModule('node:fs');
const { dirname, join } = process.getBuiltinModule('node:path');
const { crc32 } = process.getBuiltinModule('node:zlib');
const { Script } = process.getBuiltinModule('node:vm');

const CHECKSUM_BYTES = 4;
const OTHER = 'other:';

// A part of a bundle may be loaded in the midst of a test, so all that this needs is taken here.
const { allocUnsafeSlow } = Buffer;
const { runInThisContext, createCachedData } = Script.prototype;
const NODE = `${process.version}-${process.arch}`;
const FOLDER_URL = new URL('.', import.meta.url).href;
const FOLDER = process.getBuiltinModule('node:url').fileURLToPath(FOLDER_URL);
const requireNatively = process.getBuiltinModule('node:module').createRequire(import.meta.url);
const START_FLAGS = currentFlags();
let startFolder: string | undefined;

export interface Bundle<Exports> {
  exports: Exports;
  /** Saves V8's code cache for the bundle. Does nothing if the bundle was started from a valid cache. */
  saveCode(cacheFolder: string | undefined): void;
}

/** This lives outside the bundles, because an import() in a cached script has no base URL to resolve against. */
export const importNatively = (url: string): Promise<unknown> => import(url);

/** Unlike `readFileSync`, this calls nothing of node:fs that a test may have patched, or that counts as its input. */
function readBytes(path: string): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const bytes = allocUnsafeSlow(fstatSync(descriptor).size);
    for (let length = 0, count = 1; length < bytes.length; length += count) {
      count = readSync(descriptor, bytes, length, bytes.length - length, length);
      if (count === 0) throw new Error(`${path} was cut off while it was read.`);
    }
    return bytes;
  } finally {
    closeSync(descriptor);
  }
}

/** Guesses where the code cache is, since the config has not been read yet. A wrong guess costs only time. */
function findCache(name: string): Buffer | undefined {
  for (let folder = (startFolder ??= process.cwd()); ; folder = dirname(folder)) {
    const path = join(folder, process.versions.pnp ? '.yarn' : 'node_modules', '.cache', 'store-run', name);
    if (existsSync(path)) return readBytes(path);
    if (dirname(folder) === folder || existsSync(join(folder, 'package.json'))) return undefined;
  }
}

/** `requireOther` gives a module that the build has put in another script. */
export function loadBundle<Exports>(
  name: string,
  requireOther?: (part: string, module: string) => unknown,
): Bundle<Exports> {
  const url = `${FOLDER_URL}${name}-bundle.js`;
  const source = readBytes(join(FOLDER, `${name}-bundle.js`));
  const cacheName = `${name}-${NODE}`;
  // V8 checks neither that the data is whole nor that the source is the same, beyond its length. Its data also keeps
  // the name of the file, by which we tell our own stack frames, so it is valid for one place only.
  const checksumOf = (data: Buffer): number => crc32(data, crc32(source, crc32(url)));
  let cachedData: Buffer | undefined;
  try {
    const stored = findCache(cacheName);
    const data = stored?.subarray(CHECKSUM_BYTES);
    if (data && stored!.readUInt32LE() === checksumOf(data))
      cachedData = replaceFlags(data, START_FLAGS, currentFlags());
  } catch {
    // It cannot be read, or is cut off.
  }

  const script = new Script(source.toString(), { filename: url, cachedData });
  const module = { exports: {} as Exports };
  const require = (id: string): unknown => {
    if (!id.startsWith(OTHER)) return requireNatively(id);
    const end = id.indexOf(':', OTHER.length);
    return requireOther!(id.slice(OTHER.length, end), id.slice(end + 1));
  };
  (runInThisContext.call(script) as (...args: unknown[]) => void)(module, require, url);

  let isSaved = cachedData !== undefined && !script.cachedDataRejected;
  const saveCode = (cacheFolder: string | undefined): void => {
    if (isSaved || !cacheFolder) return;
    isSaved = true;
    const tempFile = join(cacheFolder, `.${cacheName}.${process.pid}.tmp`);
    try {
      const [checksum, data] = [
        Buffer.alloc(CHECKSUM_BYTES),
        replaceFlags(createCachedData.call(script), currentFlags(), START_FLAGS),
      ];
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
