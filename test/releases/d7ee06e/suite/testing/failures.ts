import { Store, expect } from 'store-run';
import { price } from '../src/price.js';

Store('differs', () => expect({ price: price(11) }).toEqual({ price: 33 }));
Store('throws', { retries: 1 }, (t) => {
  t.cleanup(() => Promise.reject(new Error('the clean-up too')));
  throw new Error('<outer> & "quoted"', { cause: new AggregateError([new TypeError('inner')], 'several') });
});
Store('hangs', { timeout: 50 }, () => new Promise(() => {}));
Store('crashes', () => {
  process.kill(process.pid, 'SIGKILL');
  return new Promise(() => {});
});
