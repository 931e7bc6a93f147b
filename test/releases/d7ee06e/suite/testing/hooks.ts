import { Store } from 'store-run';
import { declare } from './_helper.js';

Store.afterAll(() => {
  throw new Error('The hook fails.');
});
declare();
