// Instances of modules that no test file has. They outlive a reset, and no mock reaches them.
import { isInPackage } from '../../support/paths.js';
import type { Resolution } from '../resolve/resolver.js';
import type { GraphOptions } from './graph-options.js';
import type { ModuleRecord, Origin } from './record.js';

export class ApartModules {
  readonly records = new Map<string, ModuleRecord>();
  readonly #options: GraphOptions;

  constructor(options: GraphOptions) {
    this.#options = options;
  }

  /** Whether what this origin asks for is set apart. */
  serves({ isApart, record }: Origin): boolean {
    return isApart ?? (this.records.size > 0 && record !== undefined && this.records.get(record.id) === record);
  }

  /** Tells of the paths that a request has depended on, even if the file in progress has used them already. */
  noteUse({ settings }: Origin, { file, missed }: Resolution): void {
    const paths = [...missed, ...(file === undefined || isInPackage(file) ? [] : [file, ...settings.sources])];
    if (paths.length > 0) this.#options.onUseApart?.(paths);
  }
}
