// What expect, mock and the compat layer may ask of the worker that runs them. Outside a run there is none.

export interface TestSession {
  readonly id: string;
  readonly name: string;
  readonly suite: readonly string[];
  /** Runs when the body has returned, as a part of it. */
  afterBody(check: () => unknown): void;
  /** Runs after the hooks and the user's clean-ups. */
  afterTest(restore: () => void): void;
}

export interface FileSession {
  /** Absolute. */
  readonly path: string;
  /** The test that the caller works for. */
  currentTest(): TestSession | undefined;
  /** Runs when all else is done. */
  afterFile(restore: () => void): void;
}

export const session: { file: FileSession | undefined } = { file: undefined };

/** Thrown to end a test as skipped. */
export class Skip extends Error {
  override name = 'Skip';
  readonly #isSkip = true;

  /** Unlike `instanceof`, this runs no trap of a thrown proxy. */
  static is(thrown: unknown): thrown is Skip {
    return typeof thrown === 'object' && thrown !== null && #isSkip in thrown && thrown.#isSkip;
  }
}
