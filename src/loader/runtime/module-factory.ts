// Makes the right kind of module record for a file that has been found.
import { readFileSync } from 'node:fs';
import { REASONS, causeHere, filesHere, type Cause } from '../../support/replacement.js';
import type { Code } from '../code/code-store.js';
import type { RequestKind, Resolution } from '../resolve/resolver.js';
import { EsModule } from './es-module.js';
import { ForeignModule } from './foreign-module.js';
import type { GraphOptions } from './graph-options.js';
import { Barrels } from './lazy-requires.js';
import type { ModuleRecord } from './record.js';
import { uncompiledModule } from './uncompiled.js';
import type { UsedPaths } from './used-paths.js';
import { WasmModule } from './wasm-module.js';

export class ModuleFactory {
  /** The addons and `data:` modules, which Node loads only once. */
  readonly nativeModules: (Cause & { id: string })[] = [];
  /** The files that were compiled from a hook's source, which must not serve a later test file. */
  readonly #hookedFiles = new Set<string>();
  readonly barrels: Barrels;
  readonly #options: GraphOptions;
  readonly #used: UsedPaths;

  constructor(options: GraphOptions, used: UsedPaths, isUndisturbed: () => boolean) {
    this.barrels = new Barrels(options.codes, isUndisturbed);
    this.#options = options;
    this.#used = used;
  }

  reset(): void {
    this.barrels.reset();
    for (const file of this.#hookedFiles) this.#options.codes.forget(file);
    this.#hookedFiles.clear();
  }

  /** Makes a module of the source that a hook has given for a file. Its imports are not linked yet. */
  fromSource(
    id: string,
    importer: ModuleRecord | undefined,
    file: string,
    source: string,
    isCommonJs: boolean,
    module?: NodeJS.Module,
  ): ModuleRecord {
    const { codes } = this.#options;
    this.#used.addFile(file);
    this.#hookedFiles.add(file);
    codes.forget(file);
    const code = isCommonJs ? codes.commonJsCodeOf(file, source) : codes.codeOf(file, true, () => source);
    const { shape } = code.compiled;
    return shape ? new EsModule(id, importer, code, shape) : this.#commonJsModule(id, importer, code, module);
  }

  /** `checksFiles` is set once tests run, since they may write a module and then import it. */
  create(
    id: string,
    resolution: Resolution,
    importer: ModuleRecord | undefined,
    kind: RequestKind,
    checksFiles: boolean,
  ): ModuleRecord {
    const { file, query } = resolution;
    const { codes } = this.#options;
    if (file !== undefined && this.#hookedFiles.delete(file)) codes.forget(file);
    const known = file === undefined || query !== undefined ? undefined : codes.peek(file);
    try {
      return this.#create(id, resolution, importer, kind, checksFiles, known !== undefined);
    } catch (error) {
      if (file !== undefined) this.#used.addFile(file);
      throw error;
    }
  }

  #create(
    id: string,
    resolution: Resolution,
    importer: ModuleRecord | undefined,
    kind: RequestKind,
    checksFiles: boolean,
    isCompiled: boolean,
  ): ModuleRecord {
    const { file } = resolution;
    const { codes, readRequired } = this.#options;
    const uncompiled = isCompiled ? undefined : uncompiledModule(id, resolution, importer, kind, this.#options);
    if (file !== undefined && (uncompiled || file.endsWith('.wasm'))) this.#used.addFile(file);
    if (uncompiled) {
      if (id.startsWith('data:')) this.#options.onUnseen?.('it imported a data: URL');
      else if (file?.endsWith('.node')) this.#options.onUnknown?.(REASONS.addon);
      if (id.startsWith('data:')) this.nativeModules.push({ id, ...causeHere('it imported a data: URL') });
      else if (file?.endsWith('.node'))
        this.nativeModules.push({ id, reason: REASONS.addon, files: [file, ...filesHere()] });
      return uncompiled;
    }

    if (file!.endsWith('.wasm')) return new WasmModule(id, importer, file!, readFileSync(file!));

    const code = codes.codeOf(file!, checksFiles, kind === 'require' && checksFiles ? readRequired : undefined);
    this.noteUse(code);
    const { shape } = code.compiled;
    if (shape) return new EsModule(id, importer, code, shape);
    if (!code.settings.waivesSideEffects) return this.#commonJsModule(id, importer, code);
    return new ForeignModule(id, importer, (record) =>
      this.barrels.run(record, code, this.#options.parametersFor(record, code), kind),
    );
  }

  /** Records all that a code was made from as used. */
  noteUse(code: Code): void {
    this.#used.addCode(code);
    if (code.compiled.transformerInputs === null)
      this.#options.onUnseen?.('its transformer has read what cannot be seen');
  }

  #commonJsModule(id: string, importer: ModuleRecord | undefined, code: Code, module?: NodeJS.Module): ForeignModule {
    const { parametersFor } = this.#options;
    return new ForeignModule(
      id,
      importer,
      (record) => void code.run.apply(record.exports, parametersFor(record, code)),
      false,
      module,
    );
  }
}
