import { getOrCreate } from '../../support/maps.js';
import type { Code } from '../code/code-store.js';
import type { Dialect, FileSettings } from '../config/file-settings.js';

export type Namespace = Record<PropertyKey, unknown>;

/** The index of one of the module's own variables, or an export of the dependency at `request`. */
export type Export = number | { request: number; imported: string | null };
/** In alphabetical order, and without a prototype. */
export type ExportTable = Readonly<Record<string, Export>>;

/** Who is asking for a module. */
export interface Origin {
  file: string;
  settings: FileSettings;
  record?: ModuleRecord;
  code?: Code;
  /** Whether to load the real module even if it is mocked. What that module imports may still be mocked. */
  bypassesMocks?: boolean;
  /** Asks for an instance that no test file has. What that instance imports is set apart too. */
  isApart?: boolean;
  /** The second argument of an `import()`. */
  importOptions?: { with?: object; assert?: object };
}

export function originOfCode(record: ModuleRecord, code: Code): Origin {
  return { file: code.file, settings: code.settings, record, code };
}

const nodeSettings = new WeakMap<FileSettings, FileSettings>();

/** For an import() that tsc does not turn into a require(). */
export function withNodeRules(origin: Origin): Origin {
  const { settings } = origin;
  if (settings.compile.dialect !== 'tsc') return origin;
  const convert = (): FileSettings => ({ ...settings, compile: { ...settings.compile, dialect: 'node' } });
  return { ...origin, settings: getOrCreate(nodeSettings, settings, convert) };
}

/** The files behind a package's index file that have not run yet. */
export interface Skipped {
  /** Runs the files that these exports come from. */
  load(names: readonly string[]): void;
  loadAll(): void;
}

/** One instance of a module, of whatever kind. Instances are thrown away between test files; their code is not. */
export abstract class ModuleRecord {
  readonly id: string;
  /** The module that was the first to ask for this one. */
  readonly importer: ModuleRecord | undefined;
  /** `waiting`: its place in the order is settled, but it or a dependency is at a top-level await. */
  status: 'linked' | 'evaluating' | 'waiting' | 'done' = 'linked';
  /** Whether its body has run to the end. */
  isComplete = false;
  failure: { error: unknown } | undefined;
  dependencies: ModuleRecord[] = [];
  /** Set where its exports follow from the code alone. */
  table: ExportTable | undefined;
  /** For `export *` in a cycle: the names of a CommonJS module are known only when it has run. */
  nameListeners: Set<() => void> | undefined;
  skipped: Skipped | undefined;

  // The bookkeeping of evaluate.ts.
  stack: ModuleRecord[] | undefined;
  lowestIndex = 0;
  cycleRoot: ModuleRecord = this;
  asyncOrder = 0;
  pendingCount = 0;
  waitingParents: ModuleRecord[] | undefined;
  listeners: (() => void)[] | undefined;

  constructor(id: string, importer: ModuleRecord | undefined) {
    this.id = id;
    this.importer = importer;
  }

  /** Whether its own body is known to await. */
  get isAsync(): boolean {
    return false;
  }

  dependencyAt(index: number): ModuleRecord {
    return this.dependencies[index]!;
  }

  /** Called when its turn has come, before its dependencies run. */
  begin(): void {}

  /** Whether the dependency at this index is left for the body to evaluate. */
  defers(_index: number): boolean {
    return false;
  }

  /** Whether it is certain by now that there is no such export. */
  lacksExport(_name: string): boolean {
    return false;
  }

  /** Whether an importer gets a `default` that the module does not export. */
  hasImpliedDefault(_dialect: Dialect): boolean {
    return false;
  }

  /** Runs the body, once its dependencies have run. */
  abstract execute(): Promise<unknown> | undefined;
  /** Called once the body has run to its end. */
  complete(): void {
    this.isComplete = true;
    this.nameListeners?.forEach((listener) => listener());
  }

  /** Called when a cycle is about to show it to another module before it has finished. */
  expose(): void {}

  /**
   * What `import` sees. The object is there from the start, and is filled as the module runs. With `names` the caller
   * reads those and shows the object to nobody, so the others need not be there yet.
   */
  abstract namespaceFor(dialect: Dialect, names?: readonly string[]): Namespace;
  /** What `require` returns. */
  abstract get exports(): unknown;
  /** The `module` object, which is also its entry in `require.cache`. */
  abstract get module(): NodeJS.Module;
}

const { create, defineProperty, setPrototypeOf } = Object;
const TAG = { value: 'Module' };

/** V8 fills an object that starts without a prototype three times as fast, and reads it a little slower. */
export function createNamespace(isLarge = false): Namespace {
  return defineProperty((isLarge ? create(null) : setPrototypeOf({}, null)) as Namespace, Symbol.toStringTag, TAG);
}

/** Namespaces list their names alphabetically, except under Vite. A worker serves one project, so this is set once. */
export const nameOrder = { isAsWritten: false };
