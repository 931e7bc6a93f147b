// Tells the runner which paths a file depends on, and which it writes. It does so as it goes, since a test may hang.
import { realpathSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { OWN_FOLDER, isInPackage, listingOf, treeOf } from '../../support/paths.js';
import { WORKER_FOLDER, flushEvents, queueEvent, writeEvent } from '../reporting/journal.js';
import { ownerOfCaller } from '../reporting/owner.js';
import type { Access } from './file-access.js';

/** A test that walks a whole disk is simply taken to depend on everything. */
const MAX_ACCESSES = 20_000;
const SYSTEM_FOLDERS = /^\/(?:proc|sys|dev)(?:\/|$)/;

function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

export class InputLog {
  /** Each path is sent in full only once per worker. After that, its number is sent. */
  readonly #numbers = new Map<string, number>();
  readonly #accesses = new Set<string>();
  readonly #ownFolders = [OWN_FOLDER + sep, realPathOf(WORKER_FOLDER) + sep];
  #unsent: (string | number)[] = [];

  startFile(): void {
    this.#accesses.clear();
  }

  note(path: string): void {
    const number = this.#numbers.get(path);
    if (number === undefined) this.#numbers.set(path, this.#numbers.size);
    this.#unsent.push(number ?? path);
  }

  send(): void {
    if (this.#unsent.length === 0) return;
    queueEvent({ type: 'used', paths: this.#unsent });
    this.#unsent = [];
    flushEvents();
  }

  /** Reports that the file has inputs that we cannot record, such as what another process or thread reads. */
  noteUnseen(reason = 'it started a process or a thread'): void {
    if (ownerOfCaller()?.isLasting) queueEvent({ type: 'fixture-inputs', hasUnseenWork: true, unknown: reason });
    writeEvent({ type: 'unseen', reason });
  }

  noteAccess(path: string, access: Access): void {
    if (isInPackage(path) || SYSTEM_FOLDERS.test(path) || this.#ownFolders.some((folder) => path.startsWith(folder)))
      return;
    // A worker fixture's inputs count for every file that uses it, so they are noted apart from the file's.
    const isLasting = ownerOfCaller()?.isLasting === true;
    const key = `${isLasting} ${access}${path}`;
    if (this.#accesses.has(key) || this.#accesses.size >= MAX_ACCESSES) return;
    if (this.#accesses.add(key).size === MAX_ACCESSES) this.noteUnseen();
    if (access === 'write' || access === 'fill') {
      const real = join(realPathOf(dirname(path)), basename(path));
      return writeEvent({ type: 'wrote', path: access === 'fill' ? treeOf(real) : real });
    }
    const paths = [...new Set([path, realPathOf(path)])].map((one) =>
      access === 'list' ? listingOf(one) : access === 'copy' ? treeOf(one) : one,
    );
    for (const one of paths) this.note(one);
    if (isLasting) queueEvent({ type: 'fixture-inputs', paths });
    this.send();
  }
}
