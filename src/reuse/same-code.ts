// Tells whether edits have left the compiled code of a test file's modules as it was. Only a run that finds an edited
// module loads this.
import { CodeStore, type Code } from '../loader/code/code-store.js';
import { checksumOfCode } from '../loader/code/source-checks.js';
import { transformSettingsOf } from '../loader/config/transform-rules.js';
import { resolveOptionsOfProcess } from '../loader/resolve/options.js';
import { consultedPaths } from '../loader/typescript/consulted.js';
import { ViteRules } from '../loader/vite/vite-rules.js';
import type { RunSettings, ScriptCounts } from '../protocol.js';
import { getOrCreate } from '../support/maps.js';
import { isInPackage, projectPath } from '../support/paths.js';
import { matchCode } from './code-tokens.js';

export interface SameCode {
  /** Whether the compiler now reads files that it did not read before. */
  consultsMore: boolean;
  /** Fits the counts of the earlier text to the present one. */
  moveCounts(counts: ScriptCounts): ScriptCounts;
}

const SCRIPT = /\.[cm]?[jt]sx?$/;
const TYPESCRIPT = /\.[cm]?tsx?$/;

function consultedBy({ file, compiled: { consulted } }: Code): string[] {
  return consulted ? consultedPaths(file, consulted) : [];
}

function sameCodeOf(before: Code, after: Code): SameCode | undefined {
  const move = matchCode(before.compiled, after.compiled);
  if (!move) return undefined;
  const [from, to] = [checksumOfCode(before), checksumOfCode(after)];
  const known = new Set(consultedBy(before));
  return {
    consultsMore: consultedBy(after).some((path) => !known.has(path)),
    moveCounts: (counts) => ({
      ...counts,
      checksum: counts.checksum === from ? to : counts.checksum,
      steps: counts.steps.map((value, index) => (index % 2 === 0 ? move(value) : value)),
    }),
  };
}

export class CodeComparer {
  readonly #earlier: CodeStore;
  readonly #present: CodeStore;
  /** By the path and the edits that its compilation saw. */
  readonly #answers = new Map<string, SameCode | undefined>();
  /** The modules whose present text compiles without a look at any other file. */
  readonly #independent = new Set<string>();
  #edits = new Map<string, string>();

  constructor(settings: RunSettings) {
    const { root, cacheFolder, aliases, compat } = settings;
    const testFiles = new Set(settings.testFiles);
    const { vite, resolution: old } = compat?.old ?? {};
    const conditions = [...resolveOptionsOfProcess().conditions, ...(vite?.conditions.server ?? [])];
    const create = (): CodeStore =>
      new CodeStore({
        cacheFolder,
        explainsAsserts: (path) => testFiles.has(projectPath(root, path)),
        resolve: { aliases, old, conditions, vite: vite && { ...vite, conditions } },
        transforms: transformSettingsOf(settings),
        bundler: vite && new ViteRules(vite, aliases, () => false),
      });
    [this.#earlier, this.#present] = [create(), create()];
  }

  /** Gives the answer, or null if no edit has reached the module. */
  #compareOne(path: string): SameCode | undefined | null {
    const text = this.#edits.get(path);
    if (text === undefined && this.#independent.has(path)) return null;
    // A project's own transformer may do anything with a comment.
    const { transform } = this.#present.settingsOf(path);
    if (!SCRIPT.test(path) || (transform && !transform.standIn)) return text === undefined ? null : undefined;
    const before = this.#earlier.codeOf(path, true, text === undefined ? undefined : () => text);
    if (text === undefined && !before.compiled.consulted) this.#independent.add(path);
    const seen = [path, ...consultedBy(before)].map((one) => this.#edits.get(one));
    if (seen.every((one) => one === undefined)) return null;
    return getOrCreate(this.#answers, JSON.stringify([path, seen]), () =>
      sameCodeOf(before, this.#present.codeOf(path, true)),
    );
  }

  /**
   * `edits` are the earlier texts of the edited modules. `others` are the files that are unchanged, whose code may yet
   * depend on the declarations in those. Gives the modules that the edits have reached, or nothing if any code differs.
   */
  compare(edits: Map<string, Buffer>, others: string[]): Map<string, SameCode> | undefined {
    this.#edits = new Map([...edits].map(([path, bytes]) => [path, bytes.toString().replace(/^\ufeff/, '')]));
    this.#earlier.assumeTexts(this.#edits);
    const reached = new Map<string, SameCode>();
    try {
      for (const path of [...edits.keys(), ...others.filter((one) => TYPESCRIPT.test(one) && !isInPackage(one))]) {
        const same = this.#compareOne(path);
        if (same === undefined) return undefined;
        if (same) reached.set(path, same);
      }
      return reached;
    } catch {
      // The file's run reports what is wrong with the module.
      return undefined;
    }
  }
}
