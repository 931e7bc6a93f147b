// The library's message for a mock diffs every call in full, inside the test's time. This bounds that list.
import { brief, firstDifference } from '../support/first-difference.js';
import { fitsInLines, within } from '../support/value-size.js';
import { chai, flag } from './library.js';

const MAX_CALLS = 100;
/** For all the calls of one message together. */
const MAX_LINES = 2000;
const SEARCH_MS = 300;
const MOCK_MATCHER =
  /^(?:to(?:HaveBeen|Be|Have)\w*(?:Called|Return|Resolved)|toReturn|(?:last|nth)(?:Called|Returned))/;

type Render = (entry: unknown, index: number) => string;
type Subject = { mock: Record<string, unknown> };

function replacing<Target extends object>(target: Target, read: (key: PropertyKey) => unknown): Target {
  return new Proxy(target, { get: (_target, key) => read(key) ?? Reflect.get(target, key) });
}

function renderAll(entries: unknown[], render: Render, expected: unknown[], isCalls: boolean): string[] {
  const shown = entries.slice(0, MAX_CALLS);
  const lines = Math.floor(MAX_LINES / Math.sqrt(shown.length));
  let searchesLeft = 3;
  const texts = shown.map((entry, index) => {
    if (fitsInLines([entry, expected], lines)) return render(entry, index);
    const pair = isCalls ? [expected, entry] : [expected[0], (entry as { value: unknown }).value];
    const mayDiffer = expected.length > 0 && searchesLeft-- > 0;
    const difference = mayDiffer ? within(SEARCH_MS, () => firstDifference(pair[0], pair[1])) : undefined;
    return `  Call ${index + 1}:\n\n${difference ?? `    ${brief(pair[1])}`}\n`;
  });
  return entries.length > MAX_CALLS ? [...texts, `  … and ${entries.length - MAX_CALLS} more`] : texts;
}

/** The same mock, except for the one `map` with which the library prints its calls. No verdict depends on that. */
function withBoundedLists(spy: Subject, expected: unknown[]): Subject {
  const bounded = (entries: unknown[], isCalls: boolean): unknown[] => {
    const map = (render: Render): string[] =>
      String(render).includes('methodCall') ? renderAll(entries, render, expected, isCalls) : entries.map(render);
    return replacing(entries, (key) => (key === 'map' ? map : undefined));
  };
  const mock = replacing(spy.mock, (key) =>
    key === 'calls' || key === 'results' || key === 'settledResults'
      ? bounded(spy.mock[key] as unknown[], key === 'calls')
      : undefined,
  );
  return Object.create(spy, { mock: { value: mock } }) as Subject;
}

export function boundCallMessages(): void {
  const { prototype } = chai.Assertion;
  for (const name of Object.getOwnPropertyNames(prototype).filter((key) => MOCK_MATCHER.test(key))) {
    const method = Reflect.get(prototype, name) as (...args: unknown[]) => unknown;
    Reflect.set(prototype, name, function (this: Chai.Assertion, ...args: unknown[]) {
      const spy: unknown = flag(this, 'object');
      if (typeof spy !== 'function' || !Reflect.get(spy, '_isMockFunction')) return method.apply(this, args);
      const expected = name.endsWith('With') ? args.slice(/nth/i.test(name) ? 1 : 0) : [];
      flag(
        this,
        'object',
        Object.setPrototypeOf(() => {}, withBoundedLists(spy as unknown as Subject, expected)),
      );
      try {
        return method.apply(this, args);
      } finally {
        flag(this, 'object', spy);
      }
    });
  }
}
