import { once } from 'node:events';
import { readFile, writeFile } from 'node:fs/promises';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fixture, mock } from 'store-run';
import { createService, type Charge } from '../../src/service.js';
import { Shows, migrate } from '../../src/shows.js';

/** Creating a database is slow, so it is done once for the run. The value is the path of a copy. */
const template = fixture(
  'template',
  async (f) => {
    const { PGlite } = await import('@electric-sql/pglite');
    const db = await PGlite.create();
    await migrate(db);
    const path = join(f.tmpdir(), 'template.tar');
    await writeFile(path, (await db.dumpDataDir('none')).stream());
    await db.close();
    return path;
  },
  { scope: 'run', timeout: 120_000 },
);

/** Each worker opens the copy once, and keeps its database from one test file to the next. */
const database = fixture(
  'database',
  async (f) => {
    const { PGlite } = await import('@electric-sql/pglite');
    const db = await PGlite.create({ loadDataDir: new Blob([await readFile(await f.use(template))]) });
    f.cleanup(() => db.close());
    return db;
  },
  { scope: 'worker', timeout: 120_000 },
);

/** Each test gets its own server and its own show with ten seats, so tests can run at the same time. */
export const boxOffice = fixture('box office', async (f) => {
  const shows = new Shows(await f.use(database));
  const show = await shows.add({ title: 'Hamlet', price: 1500, free: 10 });
  const charge = mock.fn<Charge>(() => sleep(200, true)); // as slow as a real payment provider

  const server = createService(shows, charge).listen(0, '127.0.0.1');
  f.cleanup(() => server[Symbol.asyncDispose]());
  await once(server, 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  async function send(path: string, init?: RequestInit) {
    const response = await fetch(origin + path, { ...init, signal: f.signal });
    return { status: response.status, body: await response.json() };
  }

  return {
    charge,
    send,
    show: () => send(`/shows/${show!.id}`),
    book: (seats: unknown) => send(`/shows/${show!.id}/bookings`, { method: 'POST', body: JSON.stringify({ seats }) }),
  };
});
