// Instances of modules that no test file has. They outlive a reset, and no mock reaches them.
import type { ModuleRecord, Origin } from './record.js';

export class ApartModules {
  readonly records = new Map<string, ModuleRecord>();

  /** Whether what this origin asks for is set apart. */
  serves({ isApart, record }: Origin): boolean {
    return isApart ?? (this.records.size > 0 && record !== undefined && this.records.get(record.id) === record);
  }
}
