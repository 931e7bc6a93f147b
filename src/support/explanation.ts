// What the loader knows of a failed `assert(condition)`, kept on the error for the report.
const EXPLANATION = Symbol.for('store-run.explanation');

export interface Explanation {
  /** The expression and its parts, if the error's message is the user's own. */
  text?: string;
  /** The sides of the equality that failed. */
  sides?: { actual: unknown; expected: unknown };
}

export function explanationOf(error: object): Explanation | undefined {
  return Object.getOwnPropertyDescriptor(error, EXPLANATION)?.value as Explanation | undefined;
}

export function attachExplanation(error: object, value: Explanation): void {
  Object.defineProperty(error, EXPLANATION, { value });
}
