// Advice for the usual mistakes, whose errors do not say what to do. It goes into the report, and the error stays as it is.
import { types } from 'node:util';
import type { Failure } from '../../report.js';
import { session } from '../../store/session.js';
import { moduleAdvice } from './module-advice.js';

const MISSING_AWAIT = 'The value is a promise. Is an "await" missing?';

type Rule = [message: RegExp, advise: (match: RegExpExecArray) => string | undefined];

const usesOwnApi = (): boolean =>
  session.file !== undefined && !session.file.oldHabits && !session.file.settings.compat;
const ifOwnApi = (advice: string): string | undefined => (usesOwnApi() ? advice : undefined);

const RULES: Rule[] = [
  [
    /^(Store|expect|mock|fixture|around) is not defined$/,
    ([, name]) => ifOwnApi(`Add: import { ${name} } from 'store-run';`),
  ],
  [/^(?:t|ctx|context)\.expect is not a function$/, () => ifOwnApi("Add: import { expect } from 'store-run';")],
  [/^(?:vi|jest) is not defined$/, () => ifOwnApi("Spies and fake time come from: import { mock } from 'store-run';")],
  [
    /^(?:document|window|localStorage|HTMLElement) is not defined$/,
    () => `Tests run in Node. For a DOM, install jsdom or happy-dom and name it as "environment" in the config.`,
  ],
  [
    /\buse\(\.\.\.\)\.[\w$.]+ is not a function$/,
    () => 'use() gives a promise. Write: const value = await t.use(fixture);',
  ],
  [
    /\bStore\.(?:describe|suite) is not a function$/,
    () => "To group tests, make them methods of a class that has @Store('name').",
  ],
  [/\bStore\.(?:test|it) is not a function$/, () => "Store itself registers a test: Store('name', fn)."],
  [/ is not a spy or a call to a spy!$/, () => ifOwnApi("Make a spy with mock.fn() or mock.spyOn(object, 'method').")],
];

function adviceFor(root: string, { message, location }: Failure): string | undefined {
  for (const [pattern, advise] of RULES) {
    const match = pattern.exec(message);
    if (match) return advise(match);
  }
  return location && moduleAdvice(root, message);
}

/** `field` reads a property of what was thrown. */
export function addAdvice(root: string, failure: Failure, field: (name: string) => unknown): void {
  const isAssertion = failure.kind === 'assertion';
  if (isAssertion && types.isPromise(field('actual')) && !types.isPromise(field('expected'))) {
    // All that a diff could show of a promise is Node's bookkeeping, and ours.
    failure.actual = 'Promise {}';
    failure.message = `${failure.message.split('\n')[0]}\n${MISSING_AWAIT}`;
    delete failure.diff;
    return;
  }
  const advice = isAssertion && /^expected Promise\b/.test(failure.message) ? MISSING_AWAIT : adviceFor(root, failure);
  if (advice) failure.message += `\n${advice}`;
}
