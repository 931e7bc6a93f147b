// The paths of the project that loading a test file's modules has read or looked for.
import { isInPackage, projectPath } from '../../support/paths.js';
import type { FileSettings } from '../config/file-settings.js';
import type { GraphOptions } from './graph-options.js';

export class UsedPaths {
  paths = new Set<string>();
  /** The paths that the modules kept across resets depend on. */
  kept: string[] = [];
  readonly #settings = new Set<FileSettings>();
  readonly #lists = new Set<string[]>();
  readonly #inputRecords = new Set<string>();
  readonly #options: GraphOptions;

  constructor(options: GraphOptions) {
    this.#options = options;
  }

  reset(): void {
    this.paths = new Set();
    this.#settings.clear();
    this.#lists.clear();
    this.#inputRecords.clear();
  }

  keep(): void {
    this.kept = [...this.paths];
  }

  add(path: string): void {
    if (this.paths.size < this.paths.add(path).size) this.#options.onUse?.(path);
  }

  /** Adds a list that many modules share. */
  addAll(paths: string[]): void {
    if (this.#lists.has(paths)) return;
    this.#lists.add(paths);
    for (const path of paths) this.add(path);
  }

  /** Adds a file unless it is part of an installed package. */
  addFile(file: string): void {
    if (!isInPackage(file)) this.add(file);
  }

  /** Adds what a transformer of the project has read. */
  addInputs(record: string): void {
    for (const path of this.#options.codes.transformers!.inputs.pathsOf(record, this.#inputRecords)) this.add(path);
  }

  /** Adds the files that the settings were read from, and tells of the options in them that have no effect. */
  addSettings(settings: FileSettings): void {
    if (settings.compile.isInPackage || this.#settings.has(settings)) return;
    this.#settings.add(settings);
    for (const source of [...settings.sources, ...settings.missed]) this.add(source);
    for (const { file, text } of settings.unfollowed)
      this.#options.onUnfollowedOption?.(`${projectPath(this.#options.root, file)} ${text}`);
  }
}
