// Parses --tag. `not` binds tightest, then `and`, then `or`.
import type { TagExpression } from '../protocol.js';
import { UsageError } from '../support/usage-error.js';

const OPERATOR = /^(?:and|or|\)|[&|,]+|!)$/;

export function parseTagExpression(source: string): TagExpression {
  const tokens = [...source.matchAll(/[()!]|[&|,]+|[^\s()&|,]+/g)];
  let next = 0;

  function fail(expected: string): never {
    const token = tokens[next];
    const found = token ? `"${token[0]}"` : 'the end';
    const marker = `${' '.repeat(token?.index ?? source.length)}^`;
    throw new UsageError(`Bad --tag expression: expected ${expected}, but found ${found}.\n\n  ${source}\n  ${marker}`);
  }

  function take(word: string): boolean {
    const isNext = tokens[next]?.[0] === word;
    if (isNext) next++;
    return isNext;
  }

  function operand(): TagExpression {
    if (take('not')) return { not: operand() };
    if (take('(')) {
      const inner = either();
      return take(')') ? inner : fail('"and", "or" or ")"');
    }
    const tag = tokens[next]?.[0];
    if (tag === undefined || OPERATOR.test(tag)) fail('a tag, "not" or "("');
    next++;
    return { tag };
  }

  function both(): TagExpression {
    const and = [operand()];
    while (take('and')) and.push(operand());
    return { and };
  }

  function either(): TagExpression {
    const or = [both()];
    while (take('or')) or.push(both());
    return { or };
  }

  const expression = either();
  return next === tokens.length ? expression : fail('"and" or "or"');
}
