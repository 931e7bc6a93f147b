import assert from 'node:assert';
import { Store } from 'store-run';
import { priceOf } from '../../src/price.js';

Store.each([
  { seats: 1, cents: 1500 },
  { seats: 5, cents: 7500 },
  { seats: 6, cents: 8100 },
])('a booking for $seats costs $cents cents', (t, { seats, cents }) => {
  assert(priceOf(seats, 1500) === cents);
});
