// The paths of the project that loading a test file's modules has read or looked for.
import { dirname } from 'node:path';
import { isInPackage, listingOf, projectPath } from '../../support/paths.js';
import type { Code } from '../code/code-store.js';
import type { FileSettings } from '../config/file-settings.js';
import type { Resolution } from '../resolve/resolver.js';
import { consultedPaths } from '../typescript/consulted.js';
import type { GraphOptions } from './graph-options.js';
import type { Origin } from './record.js';

type Options = Pick<GraphOptions, 'root' | 'codes' | 'sortsUses' | 'onUse' | 'onVariable' | 'onUnfollowedOption'>;

const TYPESCRIPT = /\.[cm]?tsx?$/;

export class UsedPaths {
  paths = new Set<string>();
  readonly #modules = new Set<string>();
  readonly #packageFiles = new Set<string>();
  readonly #settings = new Set<FileSettings>();
  readonly #lists = new Set<string[]>();
  readonly #inputRecords = new Set<string>();
  readonly #options: Options;

  constructor(options: Options) {
    this.#options = options;
  }

  reset(): void {
    this.paths = new Set();
    this.#modules.clear();
    this.#packageFiles.clear();
    this.#settings.clear();
    this.#lists.clear();
    this.#inputRecords.clear();
  }

  add(path: string): void {
    if (this.paths.size < this.paths.add(path).size || (this.#modules.size > 0 && this.#modules.delete(path)))
      this.#options.onUse?.(path, 'paths');
  }

  /** Adds a list that many modules share. */
  addAll(paths: string[]): void {
    if (this.#lists.has(paths)) return;
    this.#lists.add(paths);
    for (const path of paths) this.add(path);
  }

  /** Adds a file of the project or of an installed package. */
  addFile(file: string, isOfPackage = isInPackage(file)): void {
    if (!isOfPackage) return this.add(file);
    if (this.#options.sortsUses && this.#packageFiles.size < this.#packageFiles.add(file).size)
      this.#options.onUse?.(file, 'packageFiles');
  }

  /** Adds that a file is there, for one that is found but not loaded. */
  addPresence(file: string | undefined): void {
    if (file !== undefined) this.addFile(isInPackage(file) ? file : listingOf(dirname(file)));
  }

  /** Adds all that a code was made from. */
  addCode({ file, settings, missedSettings, compiled: { consulted, transformerInputs } }: Code): void {
    // A transformer is the project's own code, to which a comment may matter.
    if (settings.compile.isInPackage) this.addFile(file, true);
    else if (settings.transform && !settings.transform.standIn) this.add(file);
    else this.#addModule(file);
    this.addSettings(settings);
    if (missedSettings) this.addAll(missedSettings);
    if (transformerInputs) this.addInputs(transformerInputs);
    for (const path of consulted ? consultedPaths(file, consulted) : []) {
      if (TYPESCRIPT.test(path) && !isInPackage(path)) this.#addModule(path);
      else this.addFile(path);
    }
  }

  #addModule(file: string): void {
    if (!this.#options.sortsUses) return this.add(file);
    if (this.paths.size === this.paths.add(file).size) return;
    this.#modules.add(file);
    this.#options.onUse?.(file, 'modules');
  }

  /** All paths so far, with those of packages. */
  get all(): string[] {
    return [...this.paths, ...this.#packageFiles];
  }

  /** The paths behind one request, whether or not the file in progress has used them already. */
  behind({ settings }: Origin, { file, missed }: Resolution): string[] {
    const { root, codes, sortsUses } = this.#options;
    const used = new UsedPaths({ root, codes, sortsUses });
    const code = file === undefined ? undefined : codes.peek(file);
    if (code) used.addCode(code);
    else if (file !== undefined) used.addFile(file);
    used.addSettings(settings);
    return [...missed, ...used.all];
  }

  /** Adds what a transformer of the project has read. */
  addInputs(record: string): void {
    const { codes, sortsUses, onVariable } = this.#options;
    const { paths, variables } = codes.transformers!.inputs.inputsOf(record, this.#inputRecords);
    for (const path of paths) this.addFile(path);
    for (const name of sortsUses ? variables : []) onVariable?.(name);
  }

  /** Adds the files that the settings were read from, and tells of the options in them that have no effect. */
  addSettings(settings: FileSettings): void {
    const isOfPackage = settings.compile.isInPackage;
    if ((isOfPackage && !this.#options.sortsUses) || this.#settings.has(settings)) return;
    this.#settings.add(settings);
    if (isOfPackage) return settings.sources.forEach((source) => this.addFile(source, true));
    for (const source of [...settings.sources, ...settings.missed]) this.add(source);
    for (const { file, text } of settings.unfollowed)
      this.#options.onUnfollowedOption?.(`${projectPath(this.#options.root, file)} ${text}`);
  }
}
