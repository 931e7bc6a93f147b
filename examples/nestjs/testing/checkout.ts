import assert from 'node:assert/strict';
import { NotFoundException } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { Store, fixture, type TestContext } from 'store-run';
import { Checkout, CheckoutModule } from '../src/checkout.js';
import { Prices } from '../src/prices.js';

const checkout = fixture('checkout', async (f) => {
  const module = await Test.createTestingModule({ imports: [CheckoutModule] }).compile();
  f.cleanup(() => module.close());
  return module.get(Checkout);
});

@Store('checkout')
export class CheckoutTests {
  @Store('adds up the prices of the injected service')
  async adds(t: TestContext): Promise<void> {
    assert.equal((await t.use(checkout)).total(['tea', 'cake']), 750);
  }

  @Store('refuses an unknown item')
  async refuses(t: TestContext): Promise<void> {
    const service = await t.use(checkout);
    assert.throws(() => service.total(['soup']), NotFoundException);
  }

  @Store('takes a replaced provider')
  async overrides(t: TestContext): Promise<void> {
    const module = await Test.createTestingModule({ imports: [CheckoutModule] })
      .overrideProvider(Prices)
      .useValue({ of: () => 1 })
      .compile();
    t.cleanup(() => module.close());
    assert.equal(module.get(Checkout).total(['soup', 'tea']), 2);
  }
}
