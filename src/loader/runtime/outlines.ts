// Remembers the parts of a graph that have no side effects, so that later files need not link them.
import type { Code, CodeStore } from '../code/code-store.js';
import type { ModuleShape } from '../compile/compiled.js';
import { EsModule } from './es-module.js';
import type { ExportTable, ModuleRecord } from './record.js';

/** A module that has been seen to load, and whose running has no effect, or none that its package wants kept. */
export interface Outline {
  id: string;
  code: Code;
  table: ExportTable;
  /** For each request, a module of the same kind, or the id of any other module. */
  imports: (Outline | string)[];
  /** The paths that resolving the requests has looked for in vain. */
  missed: string[];
  isBarrel: boolean;
  /** Whether it or a member does more than declare things, and so must not run at just any time. */
  runsCode: boolean;
  reach?: Reach;
}

/** All that lies below an outline. */
export interface Reach {
  members: Outline[];
  /** The modules that the members import, and that have to run. */
  outsiders: string[];
}

export function reachOf(root: Outline): Reach {
  if (root.reach) return root.reach;
  const members = new Set([root]);
  const outsiders = new Set<string>();
  for (const { imports } of members) {
    for (const imported of imports) {
      if (typeof imported === 'string') outsiders.add(imported);
      else members.add(imported);
    }
  }
  return (root.reach = { members: [...members], outsiders: [...outsiders] });
}

/** Whether the module does nothing but pass on the exports of others. */
function isBarrel({ onlyDeclares, locals, requests, stars, forwards }: ModuleShape): boolean {
  if (!onlyDeclares || locals.length > 0) return false;
  return new Set([...stars, ...forwards.map(({ request }) => request)]).size === requests.length;
}

export function mayBeOutlined({ shape, code }: EsModule): boolean {
  return (
    shape.onlyDeclares ||
    (code.settings.waivesSideEffects &&
      !shape.isAsync &&
      !shape.usesCommonJs &&
      code.settings.compile.dialect !== 'tsc')
  );
}

export class Outlines {
  /** A code is replaced whenever its file, or what its imports resolve to, may have changed. */
  readonly #known = new WeakMap<Code, Outline>();
  readonly #codes: CodeStore;

  constructor(codes: CodeStore) {
    this.#codes = codes;
  }

  #of(record: ModuleRecord): Outline | undefined {
    const outline = record instanceof EsModule ? this.#known.get(record.code) : undefined;
    return outline?.id === record.id ? outline : undefined;
  }

  has(record: EsModule): boolean {
    return this.#known.has(record.code);
  }

  /** The module's outline, if it has members to spare and none of them has changed. */
  find(record: EsModule): Outline | undefined {
    const outline = this.#of(record);
    if (!outline || (outline.runsCode && !outline.isBarrel)) return undefined;
    const { members } = reachOf(outline);
    if (members.length === 1) return undefined;
    if (members.every(({ code }) => this.#codes.peek(code.file) === code && this.#codes.isCurrent(code)))
      return outline;
    this.#known.delete(record.code);
    return undefined;
  }

  /** To be called when a module that `mayBeOutlined` has run. */
  learn({ id, code, shape, table, dependencies }: EsModule): void {
    if (!table) return;
    const resolutions = code.resolutions[code.settings.compile.dialect === 'tsc' ? 'require' : 'import'];
    const outline: Outline = {
      id,
      code,
      table,
      imports: [],
      missed: [],
      isBarrel: isBarrel(shape),
      runsCode: !shape.onlyDeclares,
    };
    for (const [index, dependency] of dependencies.entries()) {
      const resolution = resolutions?.get(shape.requests[index]!.specifier);
      if (resolution?.id !== dependency.id || !dependency.isComplete) return;
      const member = this.#of(dependency);
      outline.imports.push(member ?? dependency.id);
      outline.runsCode ||= member?.runsCode === true;
      outline.missed.push(...resolution.missed);
    }
    // The names of another kind of module may differ from one test file to the next.
    const passedOn = [...shape.stars, ...shape.forwards.map(({ request }) => request)];
    if (passedOn.every((request) => typeof outline.imports[request] !== 'string')) this.#known.set(code, outline);
  }
}
