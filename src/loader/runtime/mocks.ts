// Modules that stand in for others, until the next reset.
import { dirname, resolve } from 'node:path';
import { inspect } from 'node:util';
import { getOrCreate } from '../../support/maps.js';
import { isObject, isThenable } from '../../support/values.js';
import type { Resolution } from '../resolve/resolver.js';
import { ForeignModule } from './foreign-module.js';
import type { ModuleRecord, Origin } from './record.js';

export interface Mock {
  specifier: string;
  /** The module that set it. */
  origin: Origin;
  isNamespace: boolean;
  isAsync: boolean;
  isEager?: boolean;
  skipsPackages?(importer: string): boolean;
  skipsRequire?: boolean;
  refusesMissingNames?: boolean;
  /** Creates the mock's exports. An import made with the origin `inside` gets the original module. */
  create(inside: Origin): unknown;
}

/** Tools read these from any value, to find out what it is. */
const MAY_BE_MISSING = /^(?:then|__esModule|toJSON|asymmetricMatch|nodeType|\$\$typeof|@@__\w+__@@|_isMockFunction)$/;

function refusingMissingNames(exports: object, specifier: string): object {
  return new Proxy(exports, {
    get(target, name) {
      if (name in target || typeof name === 'symbol' || MAY_BE_MISSING.test(name)) return Reflect.get(target, name);
      throw new Error(
        `No "${name}" export is defined on the "${specifier}" mock. Return it from the factory, or spread the real module into the result.`,
      );
    },
  });
}

export class MockModule extends ForeignModule {
  /** What the factory has given. */
  made: unknown;
  readonly #isAsync: boolean;
  override readonly refusesMissingNames: boolean;

  constructor(id: string, { specifier, origin, isNamespace, isAsync, refusesMissingNames = false, create }: Mock) {
    const accept = (record: ForeignModule, exports: unknown): void => {
      if (isNamespace && !isObject(exports)) {
        throw new TypeError(
          `The factory for '${specifier}' must give an object of exports, such as { default: … }, not ${inspect(exports)}.`,
        );
      }
      (record as MockModule).made = exports;
      record.module.exports = refusesMissingNames ? refusingMissingNames(exports as object, specifier) : exports;
    };
    const explain = (error: unknown): never => {
      if (error instanceof ReferenceError && error.message.includes('before initialization')) {
        error.message += `\nThe factory for '${specifier}' runs before the rest of the file, so it cannot read the file's variables yet.`;
      }
      throw error;
    };
    const body = (record: ForeignModule): Promise<unknown> | void => {
      try {
        const made = create({ ...origin, record });
        if (!isNamespace || !isThenable(made)) return accept(record, made);
        return Promise.resolve(made).then((exports) => accept(record, exports), explain);
      } catch (error) {
        explain(error);
      }
    };
    super(id, origin.record, body, isNamespace);
    this.#isAsync = isAsync;
    this.refusesMissingNames = refusesMissingNames;
  }

  override get isAsync(): boolean {
    return this.#isAsync;
  }
}

/** A module that does not exist can be mocked too. */
function keyOf(specifier: string, { file }: Origin, { id }: Resolution): string {
  return id ?? (specifier.startsWith('.') ? resolve(dirname(file), specifier) : specifier);
}

interface Entry {
  mock: Mock;
  record?: ModuleRecord;
}

export class Mocks {
  readonly #mocks = new Map<string, Entry>();
  readonly #automaticMocks = new Map<string, Entry>();
  /** The modules that were asked to stay real, which `byName` and `automatic` then leave alone. */
  readonly unmocked = new Set<string>();
  /** Files that are loaded in the place of a specifier. */
  byName: Readonly<Record<string, string>> | undefined;
  /** May give a mock for a module that has none. */
  automatic: ((specifier: string, origin: Origin, file: string) => Mock | undefined) | undefined;

  get isEmpty(): boolean {
    return this.#mocks.size === 0 && !this.byName && !this.automatic;
  }

  /** Whether there may be a mock for this id, or for this name of a package. */
  mayReplace(id: string, name = id): boolean {
    return this.automatic !== undefined || this.#mocks.has(id) || Object.hasOwn(this.byName ?? {}, name);
  }

  /** A package may have one entry for `import` and another for `require`, so there may be several resolutions. */
  set(specifier: string, origin: Origin, resolutions: Resolution[], mock: Mock | undefined): void {
    const entry = mock && { mock };
    for (const key of resolutions.map((resolution) => keyOf(specifier, origin, resolution))) {
      if (entry) this.#mocks.set(key, entry);
      else this.#mocks.delete(key);
      this.unmocked[entry ? 'delete' : 'add'](key);
    }
  }

  fileByName(specifier: string, origin: Origin, resolution: Resolution): string | undefined {
    const file = this.byName && Object.hasOwn(this.byName, specifier) ? this.byName[specifier] : undefined;
    // A built-in has to be mocked by a call, and a mock that imports its own name gets the original.
    if (!file || file === origin.file || (resolution.id && !resolution.file)) return undefined;
    return this.unmocked.has(keyOf(specifier, origin, resolution)) ? undefined : file;
  }

  #automaticEntry(specifier: string, origin: Origin, { id, file }: Resolution): Entry | undefined {
    const mock = file && origin.record && !this.unmocked.has(id!) && this.automatic?.(specifier, origin, file);
    return mock ? getOrCreate(this.#automaticMocks, id!, () => ({ mock })) : undefined;
  }

  #entries(): Entry[] {
    return [...this.#mocks.values(), ...this.#automaticMocks.values()];
  }

  find(specifier: string, origin: Origin, resolution: Resolution, isRequired = false): ModuleRecord | undefined {
    const key = keyOf(specifier, origin, resolution);
    const entry = this.#mocks.get(key) ?? (this.automatic && this.#automaticEntry(specifier, origin, resolution));
    if (!entry || (origin.settings.compile.isInPackage && entry.mock.skipsPackages?.(origin.file))) return undefined;
    if (isRequired && entry.mock.skipsRequire) return undefined;
    const record = (entry.record ??= new MockModule(key, entry.mock));
    if (record.status === 'linked' || record.isComplete || record.failure) return record;
    // The factory is still running. What it loads gets the original module, since waiting for the mock would deadlock.
    let requester = origin.record;
    while (requester && requester !== record) requester = requester.importer;
    return requester || origin.record === entry.mock.origin.record ? undefined : record;
  }

  /** Returns the next eager mock, whose factory must run before any import. Each is returned once. */
  takeEager(): ModuleRecord | undefined {
    for (const [key, entry] of this.#mocks) {
      if (!entry.mock.isEager) continue;
      entry.mock = { ...entry.mock, isEager: false };
      return (entry.record ??= new MockModule(key, entry.mock));
    }
    return undefined;
  }

  /** If the import may come from a mock's factory, returns that mock and all the modules that wait for it. */
  heldUpBy(origin: Origin): Set<ModuleRecord> | undefined {
    const heldUp = new Set<ModuleRecord>();
    for (const { mock, record } of this.#mocks.values()) {
      if (record?.status === 'waiting' && (origin.record === record || origin.record === mock.origin.record))
        heldUp.add(record);
    }
    for (const record of heldUp) for (const parent of record.waitingParents ?? []) heldUp.add(parent);
    return heldUp.size > 0 ? heldUp : undefined;
  }

  /** Has its factory run again at the next use, by when the variables that it reads may be set. */
  forget(record: ModuleRecord): void {
    for (const entry of this.#mocks.values()) if (entry.record === record) entry.record = undefined;
  }

  /** Has each factory run again at the next use. */
  forgetExports(): void {
    for (const entry of this.#entries()) entry.record = undefined;
  }

  /** Call the result to forget the exports of the mocks that have been made in the meantime. */
  markExports(): () => void {
    const made = new Set(this.#entries().map(({ record }) => (record?.isComplete ? record : undefined)));
    return () => {
      for (const entry of this.#entries()) if (!made.has(entry.record)) entry.record = undefined;
    };
  }

  clear(): void {
    this.#mocks.clear();
    this.#automaticMocks.clear();
    this.unmocked.clear();
    this.byName = this.automatic = undefined;
  }
}
