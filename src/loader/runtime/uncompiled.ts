// The modules that we do not compile: built-ins, our own, assets, and those that are left to Node.
import { pathToFileURL } from 'node:url';
import { nativeImport, nativeRequire } from '../../support/library.js';
import { isInPackage } from '../../support/paths.js';
import type { CodeStore } from '../code/code-store.js';
import type { RequestKind, Resolution } from '../resolve/resolver.js';
import { assetReader } from './assets.js';
import { ForeignModule } from './foreign-module.js';
import type { ModuleRecord } from './record.js';

export interface UncompiledOptions {
  codes: CodeStore;
  /** Modules that are answered with a value of ours, by specifier or `node:` id. */
  provided: Map<string, () => unknown>;
  /** Leaves installed packages to Node, so that they are the same instances as the calling program's. */
  nativePackages?: boolean;
  /** Picks the files of packages that are compiled all the same, so that they get the provided modules. */
  needsProvided?(file: string): boolean;
  /** Picks the scripts that are left to Node in a program that Node has started. */
  leavesToNode?(file: string): boolean;
  requireBuiltin?(id: string): unknown;
  onBuiltin?(exports: unknown, id: string): void;
}

/** A module that store-run provides. All of its export names are known. */
class OwnModule extends ForeignModule {
  override lacksExport(name: string): boolean {
    return this.isComplete && !(name in (this.exports as object));
  }
}

/** Loads an ES module at once if Node can, so that it keeps its place in the order of evaluation. */
function loadNatively(file: string, module: NodeJS.Module): Promise<unknown> | void {
  try {
    module.exports = nativeRequire(file);
  } catch {
    // It awaits, or Node is still importing it. If it has failed, the import fails with the same error.
    return nativeImport(pathToFileURL(file).href).then((exports) => (module.exports = exports));
  }
}

/** Returns undefined if the module is one that we compile. */
export function uncompiledModule(
  id: string,
  { file, query }: Resolution,
  importer: ModuleRecord | undefined,
  kind: RequestKind,
  {
    codes,
    provided,
    nativePackages,
    needsProvided,
    leavesToNode,
    requireBuiltin = nativeRequire,
    onBuiltin,
  }: UncompiledOptions,
): ForeignModule | undefined {
  const value = (read: () => unknown): ForeignModule =>
    new ForeignModule(id, importer, ({ module }) => void (module.exports = read()));
  const native = (url: string): ForeignModule =>
    new ForeignModule(id, importer, async ({ module }) => (module.exports = await nativeImport(url)), true);

  if (id.startsWith('data:')) return native(id);
  if (file === undefined) {
    if (!id.startsWith('node:'))
      return new OwnModule(id, importer, ({ module }) => void (module.exports = provided.get(id)!()), true);
    return value(() => {
      const exports: unknown = requireBuiltin(id);
      onBuiltin?.(exports, id);
      return provided.get(id)?.() ?? exports;
    });
  }
  if (leavesToNode?.(file)) {
    const isModule = codes.settingsOf(file).compile.isModule;
    if (!isModule || kind === 'require') return value(() => nativeRequire(file));
    return new ForeignModule(id, importer, ({ module }) => loadNatively(file, module), true);
  }
  if (nativePackages && isInPackage(file) && !needsProvided?.(file)) {
    return kind === 'import' && /\.m?js$/.test(file) && codes.settingsOf(file).compile.isModule
      ? native(pathToFileURL(file).href)
      : value(() => nativeRequire(file));
  }
  // A require() is Node's own, which knows no assets.
  const readExports = kind === 'import' ? codes.bundler?.assetExports(file, query) : undefined;
  if (readExports) return new ForeignModule(id, importer, ({ module }) => void (module.exports = readExports()), true);
  const readAsset = assetReader(file, query);
  return readAsset && !codes.isTransformed(file) ? value(readAsset) : undefined;
}
