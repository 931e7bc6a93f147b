// Tells whether an edit has left a module's compiled code as it was. Only a run that finds an edited module loads this.
import { CodeStore } from '../loader/code/code-store.js';
import { checksumOfCode } from '../loader/code/source-checks.js';
import { transformSettingsOf } from '../loader/config/transform-rules.js';
import { ViteRules } from '../loader/vite/vite-rules.js';
import type { RunSettings, ScriptCounts } from '../protocol.js';
import { matchCode } from './code-tokens.js';

export interface SameCode {
  /** Whether the compiler read other files, so that the answer holds only while those stay as they are. */
  hasConsulted: boolean;
  /** Fits the counts of the earlier text to the present one. */
  moveCounts(counts: Pick<ScriptCounts, 'checksum' | 'steps'>): Pick<ScriptCounts, 'checksum' | 'steps'>;
}

const SCRIPT = /\.[cm]?[jt]sx?$/;

export class CodeComparer {
  readonly #codes: CodeStore;

  constructor(settings: RunSettings) {
    const vite = settings.compat?.old?.vite;
    this.#codes = new CodeStore({
      cacheFolder: settings.cacheFolder,
      transforms: transformSettingsOf(settings),
      bundler: vite && new ViteRules(vite, settings.aliases, () => false),
    });
  }

  /** Gives nothing if the code differs, or if that cannot be told. */
  compare(path: string, earlierText: Buffer): SameCode | undefined {
    const codes = this.#codes;
    try {
      // A project's own transformer may do anything with a comment.
      const { transform } = codes.settingsOf(path);
      if (!SCRIPT.test(path) || (transform && !transform.standIn)) return undefined;
      const before = codes.codeOf(path, true, () => earlierText.toString().replace(/^\ufeff/, ''));
      const after = codes.codeOf(path, true);
      const move = matchCode(before.compiled, after.compiled);
      if (!move) return undefined;
      const [from, to] = [checksumOfCode(before), checksumOfCode(after)];
      return {
        hasConsulted: Boolean(before.compiled.consulted ?? after.compiled.consulted),
        moveCounts: ({ checksum, steps }) => ({
          checksum: checksum === from ? to : checksum,
          steps: steps.map((value, index) => (index % 2 === 0 ? move(value) : value)),
        }),
      };
    } catch {
      // The file's run reports what is wrong with the module.
      return undefined;
    }
  }
}
