import { join } from 'node:path';
import { Store, collect } from 'store-run';

await collect(join(import.meta.dirname, 'testing'));
console.log(Store.registered);
