// Finds the imports that work here, and that Jest or Vitest would fail.
import { isAbsolute } from 'node:path';
import { projectPath } from '../../support/paths.js';
import { codedError, errorAt } from '../../support/source-error.js';
import type { CodeStore } from '../code/code-store.js';
import type { RequestKind, Resolution } from '../resolve/resolver.js';
import type { Origin } from './record.js';

export interface OldFailureOptions {
  /** Tells whether to fail as the old runner would. */
  fails(message: string, isSure: boolean): boolean;
  /** Set if Jest would run every file as CommonJS. It is only likely where Node's flag may come from elsewhere. */
  commonJsOnly?: 'sure' | 'likely';
}

const UNTRANSFORMED =
  'Jest would fail on the "import" and "export" of this project, since no transformer turns them into CommonJS. ' +
  'store-run runs them as they are.';

export class OldFailures {
  readonly #options: OldFailureOptions;
  readonly #root: string;
  readonly #codes: CodeStore;

  constructor(options: OldFailureOptions, root: string, codes: CodeStore) {
    this.#options = options;
    this.#root = root;
    this.#codes = codes;
  }

  checkResolution(specifier: string, origin: Origin, kind: RequestKind, { unknownToOld }: Resolution): void {
    if (!unknownToOld || !origin.record) return;
    const message = `Cannot find module '${specifier}' from ${this.#show(origin.file)} by the old runner's rules. ${unknownToOld}`;
    if (this.#options.fails(message, true))
      throw codedError(kind === 'import' ? 'ERR_MODULE_NOT_FOUND' : 'MODULE_NOT_FOUND', message);
  }

  /** Call it when the file has been compiled, and before it runs. */
  checkCode(file: string, specifier: string, kind: RequestKind): void {
    const code = this.#codes.peek(file);
    if (!code) return;
    const { fails, commonJsOnly } = this.#options;
    const { oldFailure, shape } = code.compiled;
    if (oldFailure) {
      const { text, line, column, isSure } = oldFailure;
      const message = `${this.#show(file)}:${line}: ${text}`;
      if (fails(message, isSure && (!shape || commonJsOnly !== 'likely')))
        throw errorAt(new SyntaxError(text), { file, line, column });
    }
    if (oldFailure || !shape || !commonJsOnly) return;
    const { compile, transform } = code.settings;
    let advice: string | undefined;
    if (transform) advice = 'Its transformer has to turn it into CommonJS.';
    else if (!compile.isInPackage) {
      const isConverted = compile.commonJs?.convertsModules ?? (compile.extension === '.mjs' && this.#isMatched(file));
      if (!isConverted) fails(UNTRANSFORMED, false);
    }
    // store-run loads its own libraries by their paths.
    else if (kind === 'require' && !isAbsolute(specifier) && !this.#isMatched(file))
      advice = 'To have it compiled, change "transformIgnorePatterns" or "transform".';
    const message = advice && `Jest cannot load ${this.#show(file)}, which is an ES module. ${advice}`;
    if (message && fails(message, commonJsOnly === 'sure')) throw new SyntaxError(message);
  }

  #isMatched(file: string): boolean {
    return this.#codes.hasOldTransformer(file);
  }

  #show(file: string): string {
    return projectPath(this.#root, file);
  }
}
