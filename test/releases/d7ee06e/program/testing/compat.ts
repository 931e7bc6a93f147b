import { after, afterAll, afterEach, assertType, before, beforeAll, beforeEach, describe, expect } from 'store-run/compat';
import { expectTypeOf, it, jest, onTestFailed, onTestFinished, test, testdeck, vi } from 'store-run/compat';
import type { Mock, MockInstance, Mocked, MockedFunction, TestContext } from 'store-run/compat';

describe('compat', () => {
  let hooks = 0;
  for (const hook of [before, beforeAll, beforeEach, afterEach, afterAll, after]) hook(() => void hooks++);

  it('hooks', (context: TestContext) => {
    onTestFinished(() => {});
    onTestFailed(() => {});
    expect([hooks, context.task.name]).toEqual([3, 'hooks']);
  });

  test.each([[1, 2]])('row %d', (one, two) => {
    assertType<number>(one);
    expectTypeOf(two).toBeNumber();
    expect(one + 1).toBe(two);
  });

  test.extend<{ port: number }>({ port: 80 })('fixture', ({ port }) => expect(port).toBe(80));

  test('mocks', () => {
    const one: Mock<() => number> = vi.fn(() => 1);
    const two: MockedFunction<() => number> = jest.fn(() => 2);
    const spy: MockInstance = vi.spyOn(Math, 'random');
    const object: Mocked<{ read(): number }> = vi.mockObject({ read: (): number => 0 });
    object.read.mockReturnValue(3);
    expect([one(), two(), object.read(), spy.mock.calls]).toEqual([1, 2, 3, []]);
  });
});

class Deck {
  works() {
    expect(this).toBeInstanceOf(Deck);
  }
}
(testdeck.test as Function)(Deck.prototype, "works", Object.getOwnPropertyDescriptor(Deck.prototype, "works"));
testdeck.suite(Deck);
