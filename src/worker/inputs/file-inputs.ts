// Decides which of a test's uses of the file system are inputs.
import { readdirSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { withRealFiles } from '../../support/originals.js';
import { OWN_FOLDER, foldersUpward, isInPackage, listingOf, treeOf } from '../../support/paths.js';
import { WORKER_FOLDER, writeEvent } from '../reporting/journal.js';
import type { Access } from './file-access.js';
import type { InputLog } from './input-log.js';
import { realPathOf, stampOf } from './own-files.js';

type Write = Extract<Access, 'replace' | 'change' | 'fill' | 'ensure' | 'clear'>;

const SYSTEM_FOLDERS = /^\/(?:proc|sys|dev)(?:\/|$)/;
/** These give nothing or random bytes. A worker's standard input is empty. */
const PLAIN_DEVICES = /^\/dev\/(?:null|zero|u?random|std(?:in|out|err)|fd\/[012])$/;
const MAX_WALKED_FOLDERS = 2000;
const MAX_WRITES = 20_000;

const { TMPDIR, TMP, TEMP } = process.env;

export class FileInputs {
  readonly #log: InputLog;
  readonly #root: string;
  /** It has the folders that `tmpdir()` gives. */
  readonly #runFolder = realPathOf(dirname(WORKER_FOLDER));
  readonly #temporaryFolders = [TMPDIR, TMP, TEMP, '/tmp'].flatMap((path) => (path ? realPathOf(path) : []));
  readonly #writes = new Set<string>();
  /** What has been read since the last write, which may have changed where a path leads. */
  readonly #reads = new Set<string>();
  readonly #onWrite: (path: string) => void;

  constructor(log: InputLog, root: string, onWrite: (path: string) => void) {
    this.#log = log;
    this.#root = root;
    this.#onWrite = onWrite;
    log.own.addLastingTree(dirname(WORKER_FOLDER));
  }

  startFile(): void {
    this.#writes.clear();
    this.#reads.clear();
  }

  note(path: string, access: Access): void {
    if (PLAIN_DEVICES.test(path) || this.#isBelow(path, OWN_FOLDER)) return;
    if (access === 'read' || access === 'list' || access === 'copy') this.#read(path, access);
    else if (access === 'walk') this.#walk(path);
    else if (access === 'watch') this.#watch(path);
    else if (access === 'temporary') this.#log.own.addTemporaryFolder(path);
    else this.#write(path, access);
    this.#log.send();
  }

  #read(path: string, access: 'read' | 'list' | 'copy'): void {
    const log = this.#log;
    const isRepeat = this.#reads.size === this.#reads.add(`${access} ${path}`).size;
    if (isRepeat && !log.mayHaveLastingReader) return;
    for (const one of new Set([path, realPathOf(path)])) {
      const input = access === 'list' ? listingOf(one) : access === 'copy' ? treeOf(one) : one;
      const kind = log.kindOf(input);
      // No edit changes these, so they matter only to a result that is kept.
      if (SYSTEM_FOLDERS.test(one) && !this.#isBelow(one, this.#root) && !log.own.has(one)) {
        if (log.isForReuse) log.noteUnknown(`it read ${one}`);
      } else if (kind && !(access === 'read' ? log.own.hasFolder(one) : log.own.has(one))) {
        log.noteRead(kind, input);
        // What is copied may be one file.
        if (access === 'copy') log.noteRead(log.kindOf(one) ?? kind, one);
      }
    }
  }

  #walk(top: string): void {
    const folders = [top];
    for (const folder of folders) {
      this.#read(folder, 'list');
      // To watch mode and --changed, a listing stands for the names at every depth.
      if (!this.#log.isForReuse) return;
      if (folders.length > MAX_WALKED_FOLDERS) return this.#log.noteUnknown(`it searched all folders below ${top}`);
      try {
        for (const entry of withRealFiles(() => readdirSync(folder, { withFileTypes: true })))
          if (entry.isDirectory() || entry.isSymbolicLink()) folders.push(join(folder, entry.name));
      } catch {
        // It is no folder, which its listing shows.
      }
    }
  }

  #watch(path: string): void {
    if (this.#log.own.hasFolder(path)) return;
    this.#read(path, 'read');
    if (this.#log.isForReuse) this.#log.noteUnknown(`it watched or measured ${path}`);
  }

  #write(path: string, access: Write): void {
    this.#onWrite(path);
    const isNew = stampOf(path) === '';
    const announce = (): void => this.#announce(path, access === 'fill' || access === 'clear');
    // The runner takes a path that is written before it is read to have been made by the file.
    if (isNew) announce();
    this.#noteWhatWasThere(path, access, isNew);
    this.#log.send();
    if (!isNew) announce();
    this.#reads.clear();
  }

  #noteWhatWasThere(path: string, access: Write, isNew: boolean): void {
    const { own } = this.#log;
    if (access === 'clear') return own.addTree(path);
    // A link of its own may lead to a file that is not.
    if (own.has(path)) return access === 'replace' ? own.addFile(path) : this.#read(path, 'read');
    if (access === 'ensure') return this.#ensure(path);
    // A new name in the system's temporary folder is taken to be made up for this run.
    const isScratch = isNew && this.#isTemporary(path);
    if (!this.#temporaryFolders.includes(realPathOf(dirname(path))) && dirname(path) !== this.#root)
      this.#read(dirname(path), 'read');
    if (access !== 'replace' && !isScratch) this.#read(path, access === 'fill' && !isNew ? 'copy' : 'read');
    if (isNew) own.addTree(path);
    else if (access === 'replace') own.addFile(path);
  }

  #ensure(path: string): void {
    const missing = [...foldersUpward(path)].findLast((folder) => stampOf(folder) === '');
    if (missing && this.#isTemporary(missing)) return this.#log.own.addTree(missing);
    for (const folder of foldersUpward(path)) this.#log.own.addFolder(folder);
  }

  #isBelow(path: string, folder: string): boolean {
    return path.startsWith(folder + sep);
  }

  #isTemporary(path: string): boolean {
    const real = realPathOf(path);
    return !this.#isBelow(real, this.#root) && this.#temporaryFolders.some((folder) => this.#isBelow(real, folder));
  }

  #announce(path: string, isTree: boolean): void {
    if (isInPackage(path) || SYSTEM_FOLDERS.test(path) || this.#writes.size >= MAX_WRITES) return;
    if (this.#isBelow(path, this.#runFolder)) return;
    const key = `${isTree} ${path}`;
    if (this.#writes.has(key)) return;
    if (this.#writes.add(key).size === MAX_WRITES) this.#log.noteUnseen(`it wrote more than ${MAX_WRITES} files`);
    const real = join(realPathOf(dirname(path)), basename(path));
    writeEvent({ type: 'wrote', path: isTree ? treeOf(real) : real });
  }
}
