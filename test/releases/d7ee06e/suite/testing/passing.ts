import { Store, expect } from 'store-run';
import { price } from '../src/price.js';

console.log('at import');

@Store('prices', { tags: ['shop'] })
export class Prices {
  @Store('few', { meta: { ticket: [7, null] }, aliases: ['small'] })
  few() {
    console.log('out é 🍵');
    console.error('err');
    expect(price(1)).toBe(3);
  }
}

let attempts = 0;
Store('second try', { retries: 1 }, () => expect(++attempts).toBe(2));
Store.each([1, 2])('row %d', () => {});
Store('left out', { skip: 'not today' }, () => {});
Store.todo('later', () => {});
Store.fails('known fault', () => expect(1).toBe(2));
