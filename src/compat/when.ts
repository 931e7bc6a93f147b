// `vi.when`, which gives a mock an answer for each list of arguments.
import { inspect } from 'node:util';
import { spyLibrary, type MockFunction } from '../expect/spies.js';
import type { AnyFunction } from '../store/types.js';
import { ownModule } from '../support/library.js';

interface Answer {
  give(): unknown;
  times: number;
  uses: number;
}

interface Case {
  args: unknown[];
  answers: Answer[];
}

const WAYS: Record<string, (value: unknown) => unknown> = {
  Return: (value) => value,
  Resolve: (value) => Promise.resolve(value),
  Reject: (value) => Promise.reject(value),
  Throw(value) {
    throw value;
  },
};

const casesByChain = new WeakMap<object, Case[]>();
const expectModule = (): typeof import('../expect/expect.js') => ownModule('expect');
const listOf = (args: unknown[]): string => args.map((arg) => inspect(arg)).join(', ');

function toHaveBeenExhausted(chain: object): { pass: boolean; message(): string } {
  const cases = casesByChain.get(chain);
  if (!cases) throw new TypeError(`toHaveBeenExhausted needs the result of vi.when, not ${inspect(chain)}.`);
  const isSpent = ({ times, uses }: Answer): boolean => uses >= (times === Infinity ? 1 : times);
  const left = cases.filter(({ answers }) => answers.length === 0 || !answers.every(isSpent));
  const pass = cases.length > 0 && left.length === 0;
  const calls = left.map(({ args }) => `calledWith(${listOf(args)})`).join(', ');
  return { pass, message: () => (pass ? 'expected an answer to be left' : `expected no answer to be left: ${calls}`) };
}

function when(spy: MockFunction, { onUnmatched }: { onUnmatched?: string | AnyFunction } = {}): object {
  if (!spyLibrary().isMockFunction(spy)) throw new TypeError(`vi.when needs a mock function, not ${inspect(spy)}.`);
  const { currentExpect, areEqual } = expectModule();
  currentExpect().extend({ toHaveBeenExhausted } as never);
  const cases: Case[] = [];
  const caseFor = (args: unknown[]): Case | undefined => cases.find((one) => areEqual(args, one.args));
  const before = spy.getMockImplementation() as AnyFunction | undefined;
  spy.mockImplementation((...args: unknown[]) => {
    const answer = caseFor(args)?.answers.findLast(({ times, uses }) => uses < times);
    if (answer) return (answer.uses++, answer.give());
    if (onUnmatched === 'throw') throw new Error(`vi.when: no behavior defined when called with [${listOf(args)}]`);
    return (typeof onUnmatched === 'function' ? onUnmatched : before)?.(...args);
  });

  const createChain = (): Record<PropertyKey, unknown> => {
    const chain = { calledWith, [Symbol.dispose]: () => void spy.mockImplementation(before ?? (() => {})) };
    casesByChain.set(chain, cases);
    return chain;
  };
  function calledWith(...args: unknown[]): object {
    const { answers } = caseFor(args) ?? cases[cases.push({ args, answers: [] }) - 1]!;
    const chain = createChain();
    for (const [name, way] of Object.entries(WAYS)) {
      const add = (value: unknown, { times = Infinity } = {}): object => {
        if (!(times > 0)) throw new RangeError(`The "times" of then${name} must be more than 0, not ${times}.`);
        answers.push({ give: () => way(value), times, uses: 0 });
        return chain;
      };
      chain[`then${name}`] = add;
      chain[`then${name}Once`] = (value: unknown) => add(value, { times: 1 });
    }
    return chain;
  }
  return createChain();
}

export const whenMembers: Record<string, AnyFunction> = {
  when,
  isWhenChain: (value: object) => casesByChain.has(value),
};
