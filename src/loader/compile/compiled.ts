// What the compiler makes of a file. It is plain data, as it goes to the disk cache.
import type { Consulted } from '../typescript/consulted.js';

/** The name under which compiled code reaches the loader. */
export const RUNTIME = '$$m';
/** The helper that defines a class with standard decorators, and how the names of that class's added variables start. */
export const CLASS_HELPER = 'defineClass';
export const CLASS_STATE = '$$class';
/** The import attribute that marks what was written as `import x = require()`. */
export const REQUIRE_MARK = '$$require';
/** The helper that is given the computed key which names the next such class. */
export const CLASS_KEY_HELPER = 'nameClass';
export const PARAMETERS = ['exports', 'require', 'module', '__filename', '__dirname', RUNTIME];

export interface ImportRequest {
  specifier: string;
  /** In the code as it runs. */
  line: number;
  column: number;
  /** The names that the imported module must export, because the code reads them. */
  needs: string[];
  /** Evaluated where the statement stands, as tsc's CommonJS does, and not before the module's body. */
  isDeferred: boolean;
  /** All names that the code reads. Missing if it takes the whole namespace. */
  reads?: string[];
  /** Whether the code takes the whole namespace, and never names its `default`. */
  ignoresDefault?: boolean;
  /** Whether the import is linked only after the module's hoisted mocks have been set. */
  isLate?: boolean;
  /** Mentioned by decorator metadata only, so it may name a package of types alone. */
  isOptional: boolean;
}

export interface ModuleShape {
  requests: ImportRequest[];
  /** Exports of the module's own variables, in the order of their names. `isLive` if a function may assign one after the body has run. */
  locals: { name: string; variable: string; isLive: boolean }[];
  /** `imported` is null for a whole namespace. */
  forwards: { name: string; request: number; imported: string | null }[];
  /** The requests of `export *`. */
  stars: number[];
  /** The names of `locals` and `forwards` in the order of the source. It is empty for a package. */
  writtenOrder: string[];
  isAsync: boolean;
  usesCommonJs: boolean;
  /** Whether running the module has no effect, since it only declares and re-exports things. */
  onlyDeclares: boolean;
  /** Whether the module only declares things and re-exports nothing, so that it need not run until it is read. */
  isInert: boolean;
}

export interface DecoratorSite {
  className: string | undefined;
  member: string | undefined;
  line: number;
  column: number;
}

/** At this line (from 0) and column, text of `length` grew by `growth`. */
export type Shift = [line: number, column: number, length: number, growth: number];

/** The text of a part of a condition, and how deep it lies among those that are shown. It is not shown at -1. */
export type AssertPart = [label: string, depth: number];

/** A call of `assert` in a test file. The value of each part is in a variable: `prefix`, then the part's index. */
export interface AssertSite {
  text: string;
  prefix: string;
  parts: AssertPart[];
  /** The parts that are an equality and its sides. */
  comparisons: [result: number, left: number, right: number][];
}

/** `variable` holds the namespace of the request. `imported` is null for the namespace itself. */
export type ImportedName = [local: string, request: number, variable: string, imported: string | null];

export interface Compiled {
  /** A function body that takes PARAMETERS. For an ES module it returns a generator function that takes them. */
  code: string;
  /** Missing for CommonJS. */
  shape?: ModuleShape;
  /** Edits made before SWC ran, SWC's source map, and edits made after it. */
  sourceShifts?: Shift[];
  mappings?: string;
  codeShifts?: Shift[];
  bareDecorators?: DecoratorSite[];
  /** A list of ImportedName, as JSON. It is seldom needed, and text is the quickest to read from the cache. */
  importedNames?: string;
  /** The other files whose declarations the code depends on. */
  consulted?: Consulted;
  /** What Jest or its transformer would refuse in the source. */
  oldFailure?: { text: string; line: number; column: number; isSure: boolean };
  /** What a transformer gave, if `code` differs from it. */
  transformed?: string;
  /** Names the record of all that the project's transformer had read by then. Null if that cannot be known. */
  transformerInputs?: string | null;
}
