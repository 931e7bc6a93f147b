import { Store, expect } from 'store-run';
import { boxOffice } from './_fixtures.js';

Store('describes a show', async (t) => {
  const { show } = await t.use(boxOffice);
  expect(await show()).toEqual({
    status: 200,
    body: { id: expect.any(Number), title: 'Hamlet', price: 1500, free: 10 },
  });
});

Store('answers 404 for an unknown show', async (t) => {
  const { send } = await t.use(boxOffice);
  expect(await send('/shows/0')).toEqual({ status: 404, body: { error: 'no such show' } });
});
