// The facts that an error carries beside its message, such as `status` and `code`.
import { types } from 'node:util';
import { brief } from '../../support/first-difference.js';

const MAX_PROPERTIES = 20;
const MAX_NAME_LENGTH = 100;
/** A failure has fields of its own for these. */
const SHOWN_ELSEWHERE = ['name', 'message', 'stack', 'cause'];
/** What assertion libraries keep on their errors. */
const OF_ASSERTIONS =
  /^(?:generatedMessage|operator|showDiff|diff|diffOptions|matcherResult|actual|expected|__vitest\w+)$/;

function shown(error: object, name: string): string | undefined {
  try {
    const value: unknown = Reflect.get(error, name);
    if (value === undefined || typeof value === 'function' || (name === 'code' && value === 'ERR_ASSERTION'))
      return undefined;
    return types.isNativeError(value) ? `[${brief(String(value)).slice(1, -1)}]` : brief(value, 2);
  } catch {
    return '[a value that cannot be shown]';
  }
}

/** `taken` are the names that the caller shows in another way. */
export function namesToShow(error: object, isAssertion: boolean, taken: string[]): string[] {
  return Object.keys(error).filter(
    (name) => !SHOWN_ELSEWHERE.includes(name) && !taken.includes(name) && !(isAssertion && OF_ASSERTIONS.test(name)),
  );
}

/** Each value is on one short line. */
export function ownProperties(
  error: object,
  isAssertion: boolean,
  taken: string[],
): Record<string, string> | undefined {
  const names = namesToShow(error, isAssertion, taken);
  const entries = names.slice(0, MAX_PROPERTIES).flatMap((name) => {
    const text = shown(error, name);
    return text === undefined ? [] : [[name.slice(0, MAX_NAME_LENGTH), text] as const];
  });
  if (names.length > MAX_PROPERTIES) entries.push(['…', `${names.length - MAX_PROPERTIES} more`]);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
