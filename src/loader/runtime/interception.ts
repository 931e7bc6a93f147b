// What the module graph knows of loader hooks. interceptor.ts implements it.
import type { FileSettings } from '../config/file-settings.js';
import type { RequestKind, Resolution } from '../resolve/resolver.js';
import { EsModule } from './es-module.js';
import type { ModuleRecord, Origin } from './record.js';

/** The loader hooks of the user's code. */
export interface Interception {
  /** Whether a hook may change what a specifier resolves to. */
  readonly isActive: boolean;
  /** Whether there is a hook of any kind. */
  readonly mayLoadDifferently: boolean;
  resolve(specifier: string, origin: Origin, kind: RequestKind): Resolution;
  /** Returns undefined if no hook has a say in the module. `hasHooks` is what `mayLoadDifferently` has just said. */
  create(
    resolution: Resolution,
    importer: ModuleRecord | undefined,
    kind: RequestKind,
    hasHooks: boolean,
  ): ModuleRecord | undefined;
  /** Makes the current hooks outlive a reset. */
  keep(): void;
}

/** Whether tsc or Babel would make require() calls of a file's imports. */
export function importsByRequire({ compile }: FileSettings): boolean {
  return compile.dialect !== 'node' && !compile.isModule;
}

/** Whether a module runs something before its later imports, which might install a hook for them. */
export function mayInstallHook(record: ModuleRecord): boolean {
  return (
    record instanceof EsModule &&
    record.shape.requests.some(({ reads, isDeferred }) => isDeferred || reads?.length === 0)
  );
}
