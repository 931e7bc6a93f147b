import { Store, expect, type TestContext } from 'store-run';
import { boxOffice } from './_fixtures.js';

// These tests mostly wait for the payment provider, so they run at the same time.
@Store('booking', { concurrent: true })
export class BookingTests {
  @Store('charges for the seats and takes them')
  async books(t: TestContext) {
    const { book, charge, show } = await t.use(boxOffice);
    expect(await book(2)).toEqual({ status: 201, body: { seats: 2, cents: 3000 } });
    expect(charge).toHaveBeenCalledExactlyOnceWith(3000);
    expect((await show()).body).toMatchObject({ free: 8 });
  }

  @Store('sells the last seats only once')
  async races(t: TestContext) {
    const { book } = await t.use(boxOffice);
    const replies = await Promise.all([book(10), book(10)]);
    expect(replies.map(({ status }) => status).sort()).toEqual([201, 409]);
  }

  @Store('frees the seats when the payment fails')
  async releases(t: TestContext) {
    const { book, charge, show } = await t.use(boxOffice);
    charge.mockResolvedValue(false);
    expect((await book(2)).status).toBe(402);
    expect((await show()).body).toMatchObject({ free: 10 });
  }

  @(Store.each([0, 1.5, 'two'])('refuses %j seats'))
  async refuses(t: TestContext, seats: unknown) {
    const { book, charge } = await t.use(boxOffice);
    expect((await book(seats)).status).toBe(400);
    expect(charge).not.toHaveBeenCalled();
  }
}
