import { Store } from 'store-run';

// When it is recorded, this file takes longer than all the others together.
Store('takes long', { timeout: 0 }, () => new Promise((end) => setTimeout(end, process.env.QUICK ? 0 : 12_000)));
