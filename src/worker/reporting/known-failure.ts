import type { Failure } from '../../report.js';

/** Carries a failure that is described already, such as that of a fixture in another process, to whoever waits. */
export class KnownFailure extends Error {
  readonly #failure: Failure;

  constructor(failure: Failure) {
    super(failure.message);
    this.name = failure.name;
    this.#failure = failure;
  }

  /** Unlike `instanceof`, this runs no trap of a thrown proxy. */
  static in(thrown: unknown): Failure | undefined {
    return typeof thrown === 'object' && thrown !== null && #failure in thrown ? { ...thrown.#failure } : undefined;
  }
}
