import { createServer, type IncomingMessage, type Server } from 'node:http';
import { json } from 'node:stream/consumers';
import { priceOf } from './price.js';
import type { Shows } from './shows.js';

/** Asks the payment provider for this many cents, and says whether it agreed. */
export type Charge = (cents: number) => Promise<boolean>;
type Reply = [status: number, body: object];

/** Serves `GET /shows/:id` and `POST /shows/:id/bookings`. */
export function createService(shows: Shows, charge: Charge): Server {
  async function book(id: number, request: IncomingMessage): Promise<Reply> {
    const body = (await json(request).catch(() => null)) as { seats?: number } | null;
    const seats = body?.seats ?? 0;
    if (!Number.isInteger(seats) || seats < 1 || seats > 100) return [400, { error: 'seats must be from 1 to 100' }];

    const show = await shows.take(id, seats);
    if (!show) return [409, { error: 'too few seats are free' }];

    const cents = priceOf(seats, show.price);
    if (await charge(cents).catch(() => false)) return [201, { seats, cents }];
    await shows.release(id, seats);
    return [402, { error: 'the payment failed' }];
  }

  async function route(request: IncomingMessage): Promise<Reply> {
    const [, id, bookings] = /^\/shows\/(\d{1,9})(\/bookings)?$/.exec(request.url ?? '') ?? [];
    const show = id && (await shows.find(Number(id)));
    if (!show) return [404, { error: 'no such show' }];
    if (request.method !== (bookings ? 'POST' : 'GET')) return [405, { error: 'method not allowed' }];
    return bookings ? book(show.id, request) : [200, show];
  }

  return createServer(async (request, response) => {
    const [status, body] = await route(request).catch((error): Reply => {
      console.error(error);
      return [500, { error: 'internal error' }];
    });
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
}
