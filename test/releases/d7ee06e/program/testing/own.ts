import { Store, around, collect, createStore, expect, fixture, mock } from 'store-run';
import type { AsymmetricMatchers, CustomMatcher, Entry, Fixture, FixtureContext, Invocation, Matchers } from 'store-run';
import type { Mock, Registry, Suite, SuiteOptions, TestContext, TestOptions } from 'store-run';

declare module 'store-run' {
  interface Matchers<Result> {
    toBeEven(): Result;
  }
  interface AsymmetricMatchers {
    toBeEven(): any;
  }
}
const toBeEven: CustomMatcher = (actual: number) => ({ pass: actual % 2 === 0, message: () => 'odd' });
expect.extend({ toBeEven });
mock.module('node:os', async (original) => ({ ...(await original()), hostname: () => 'mocked' }));

collect satisfies (folder?: string) => Promise<readonly Entry[]>;
const folder: Fixture<string> = fixture('folder', (f: FixtureContext) => f.tmpdir(), { scope: 'file' });
const calls: string[] = [];
const logged = around((call, { name }: Invocation) => (calls.push(name), call()));
const suiteOptions: SuiteOptions = { tags: ['a'], abstract: false, split: false };
const options: TestOptions = { aliases: ['alias'], meta: { n: 1 }, timeout: 0, retries: 0, only: false };

@Store('suite', suiteOptions)
export class Tests {
  @Store.beforeAll static open() { calls.push('open'); }
  @Store.afterAll static close() {}
  @Store.beforeEach prepare(t: TestContext) { calls.push(t.name); }
  @Store.afterEach finish() {}

  /** Has a context. */
  @Store('method', options)
  @logged
  async wrapped(t: TestContext) {
    t.cleanup(() => {});
    const path: string = await t.use(folder);
    expect([calls, t.meta.n, t.signal.aborted]).toEqual([['open', 'method', 'wrapped'], 1, false]);
    expect(path).not.toBe(t.tmpdir());
  }
}

Store.each([[1, 'a']])('row %d', (_t, count, text) => expect(text.repeat(count)).toBe('a'));
Store.skip('skipped', () => {});
Store.todo('todo', () => {});
Store('skips itself', (t) => t.skip('why'));
Store.fails('fails', () => expect.unreachable());

Store('registry', () => {
  const suites: readonly Suite[] = Store.suites;
  const entry: Entry | undefined = Store.get('alias');
  expect([suites[0].target, entry?.suite]).toEqual([Tests, ['suite']]);
  const own: Registry = createStore();
  own('double', (value: number) => value * 2);
  expect([own.call('double', 2), own.registered.length, own.unregister('double')]).toEqual([4, 1, true]);
});

Store('matchers', async () => {
  const matchers: Matchers = expect(2);
  const asymmetric: AsymmetricMatchers = expect.not;
  matchers.toBeEven();
  expect.soft([2, 'a']).toEqual([expect.toBeEven(), asymmetric.stringContaining('b')]);
  await expect(Promise.reject(new Error('no'))).rejects.toThrow(/no/);
  await expect.poll(() => 1, { interval: 1 }).toBe(1);
});

Store('mocks', async () => {
  const ring: Mock<(times: number) => string> = mock.fn((times: number) => String(times)).mockReturnValueOnce('x');
  mock.timers.enable({ now: 0 });
  setTimeout(() => ring(1), 50);
  mock.timers.tick(50);
  mock.timers.reset();
  mock.spyOn(Math, 'random').mockReturnValue(2);
  expect([ring.mock.calls, Math.random(), (await import('node:os')).hostname()]).toEqual([[[1]], 2, 'mocked']);
});
