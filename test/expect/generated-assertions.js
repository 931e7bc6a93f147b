// Makes assertions from a seed. The same seed gives the same assertion for any `expect`, on values of its own.
import { createRandom } from '../support/random.js';

const SYMBOL = Symbol('key');
const KEYS = ['a', 'b', 'a.b', 'length', 'message', SYMBOL];
const PRIMITIVES = [0, -0, 1, 1.004, 2, NaN, Infinity, 1n, '', 'a', 'ab', '1', true, false, null, undefined, SYMBOL];
const TYPES = [Object, Array, String, Number, Function, Error, TypeError, Date, Set];

class Point {
  get b() {
    return 1;
  }
}
class Bag {
  #items;
  constructor(items) {
    this.#items = items;
  }
  *[Symbol.iterator]() {
    for (const item of this.#items) yield item;
  }
}

/**
 * Gives a function that builds a value. Two builders of one seed give equal values, but for the choices that `noise`
 * changes. With `expect`, a part of the value may give way to an asymmetric matcher that is made from that part.
 */
function builder(seed, noise, expect, traits) {
  const random = createRandom(seed);
  const pick = (items) => {
    const usual = random.pick(items);
    return noise?.below(14) === 0 ? noise.pick(items) : usual;
  };
  const some = (make) => Array.from({ length: random.below(3) }, make).filter(() => noise?.below(12) !== 0);

  function plain(depth) {
    const inner = () => value(depth - 1);
    const entries = () => some(() => [pick(KEYS), inner()]);
    const record = () => Object.fromEntries(entries());
    const marked = (trait, made) => (traits.add(trait), made);
    const leaves = [
      () => pick(PRIMITIVES),
      () => pick(PRIMITIVES),
      () => pick(PRIMITIVES),
      () => Object(pick([0, -0, 1, 'a', true, 1n])),
      () => new Date(pick([0, 1, NaN])),
      () => new RegExp(pick(['a', 'b']), pick(['', 'i'])),
      () => new URL(pick(['file:///a', 'file:///b'])),
      () => pick([Uint8Array, Int8Array, Float64Array]).from(some(() => pick([0, -0, 1]))),
      () => pick([(bytes) => bytes, (bytes) => new DataView(bytes)])(Uint8Array.of(pick([0, 1])).buffer),
      () => Buffer.from(pick(['a', 'b'])),
      () => pick(TYPES),
    ];
    const branches = [
      record,
      record,
      record,
      () => marked('array', some(inner)),
      () => marked('array', some(inner)),
      () => marked('array', Object.assign([], { [pick([0, 1])]: inner() }, pick([{}, { a: 1 }]))),
      () =>
        Object.defineProperties(
          pick([new Point(), Object.create(null), {}]),
          Object.getOwnPropertyDescriptors(record()),
        ),
      () =>
        ((got) => Object.defineProperty({}, pick(KEYS), { get: () => got, enumerable: pick([true, false]) }))(inner()),
      () => marked('collection', new Set(some(inner))),
      () => marked('collection', new Map(some(() => [inner(), inner()]))),
      () => marked('collection', new Bag(some(inner))),
      () => {
        const error = new (pick([Error, TypeError]))(pick(['a', 'ab']), pick([undefined, { cause: inner() }]));
        return marked('error', Object.assign(error, pick([{}, { code: 1 }])));
      },
      () => {
        const circle = record();
        circle.self = pick([circle, { self: circle }]);
        return circle;
      },
    ];
    return random.pick(depth > 0 && random.below(4) > 0 ? branches : leaves)();
  }

  function value(depth) {
    const made = plain(depth);
    if (!expect || noise.below(6) > 0) return made;
    const side = noise.below(4) === 0 ? expect.not : expect;
    if (noise.below(4) === 0) return noise.pick([expect.anything(), expect.any(noise.pick(TYPES))]);
    if (typeof made === 'string') return side[noise.pick(['stringContaining', 'stringMatching'])](made);
    if (typeof made === 'number') return side.closeTo(made, noise.pick([undefined, 3]));
    if (Array.isArray(made)) return noise.below(4) ? side.arrayContaining(made) : side.arrayOf(made[0]);
    return side.objectContaining(typeof made === 'object' && made ? made : {});
  }
  return () => value(3);
}

const ODD = [
  ...PRIMITIVES,
  -1,
  [],
  ['a'],
  {},
  { length: 1 },
  { length: '1' },
  /a/,
  Array,
  Error,
  new Set([1]),
  Object('a'),
];
const OTHERS = `toBe toBeCloseTo toBeDefined toBeFalsy toBeTruthy toBeNaN toBeNull toBeUndefined toBeGreaterThan
  toBeGreaterThanOrEqual toBeLessThan toBeLessThanOrEqual toBeInstanceOf toContain toContainEqual toHaveLength toMatch
  toHaveProperty toMatchObject toThrow toHaveBeenCalled toBeMisspelt`.split(/\s+/);
const WITHOUT_ARGUMENT = /^toBe(?:Defined|Falsy|Truthy|NaN|Null|Undefined)$/;
const OF_MOCKS = ['toHaveBeenCalled', 'toHaveBeenCalledTimes', 'toHaveReturned', 'toHaveReturnedTimes'];

/** Gives `{ subject, name, args, mode, isNegated, traits }`. `traits` names what the values have in them. */
export function generateAssertion(seed, expect, createMock) {
  const { pick, below } = createRandom(seed ^ 0x5bd1e995);
  const traits = new Set();
  const actual = builder(seed, undefined, undefined, traits)();
  const expected = builder(seed, createRandom(~seed + 2 ** 30), expect, traits)();
  const thrower = () => {
    throw actual;
  };
  const called = () => {
    const spy = createMock((value) => (value === thrower ? thrower() : value));
    for (const value of pick([[], [actual], [actual], [1, actual], [actual, thrower]])) {
      try {
        spy(value);
      } catch {
        // The mock has it on record.
      }
    }
    return spy;
  };
  const [subject, name, ...args] = pick([
    () => [actual, 'toEqual', expected],
    () => [actual, 'toStrictEqual', expected],
    () => [actual, 'toMatchObject', expected],
    () => [{ a: actual, b: 1 }, 'toMatchObject', { a: expected }],
    () => [pick([[1, actual], new Set([actual]), [actual].values()]), 'toContainEqual', expected],
    () => [pick([[1, actual], new Set([actual]), actual]), 'toContain', pick([actual, expected, 1])],
    () => [{ a: [actual] }, 'toHaveProperty', pick(['a.0', 'a[0]', ['a', 0]]), expected],
    () => {
      traits.add('path');
      const path = pick(['a', 'b', 'a.b', 'a.length', 'length', '', '0', '[0]', 'a.', ['a.b'], [SYMBOL], ['a', 'a']]);
      return [actual, 'toHaveProperty', path, ...pick([[], [pick(PRIMITIVES)]])];
    },
    () => [called(), `toHave${pick(['BeenCalled', 'BeenLastCalled', 'Returned', 'LastReturned'])}With`, expected],
    () => [called(), pick(['toHaveBeenNthCalledWith', 'toHaveNthReturnedWith']), pick([1, 1, 2, 0, '1']), expected],
    () => [called(), pick(OF_MOCKS), ...pick([[], [1], [2], [pick(ODD)]])],
    () => {
      traits.add('error');
      return [pick([thrower, thrower, actual]), 'toThrow', ...pick([[], [expected], [expected], [pick(ODD)]])];
    },
    () => {
      const other = pick(OTHERS);
      return [pick([actual, pick(ODD)]), other, ...(WITHOUT_ARGUMENT.test(other) && below(3) ? [] : [pick(ODD)])];
    },
  ])();
  return { subject, name, args, traits, mode: pick(['', '', 'resolves', 'rejects']), isNegated: below(2) === 0 };
}

/** Gives the failure, or undefined if the assertion holds. */
export async function failureOf(expect, { subject, name, args, mode, isNegated }) {
  try {
    const promise = mode === 'rejects' ? Promise.reject(subject) : Promise.resolve(subject);
    promise.catch(() => {});
    const start = mode ? expect(promise)[mode] : expect(subject);
    await (isNegated ? start.not : start)[name](...args);
    return undefined;
  } catch (error) {
    return String(error?.message);
  }
}
