// A server in the worker's own process runs code that we see. What any other server answers is unknown.
import type { AddressInfo, Server } from 'node:net';
import { nativeRequire } from '../../support/library.js';
import { observeCalls } from './observe.js';

const LOOPBACK = /^(?:localhost|127\.0\.0\.1|::1|::ffff:127\.0\.0\.1|0\.0\.0\.0|::)$/i;
const ANY_ADDRESS = /^(?:0\.0\.0\.0|::)$/;
const DNS_QUERY = /^(?:resolve|reverse|lookupService)/;

type OnUnknown = (reason: string) => void;

interface Target {
  path?: unknown;
  port?: unknown;
  host?: unknown;
}

/** The forms that `connect` takes. Node's own callers pass their arguments as one array. */
function targetOf([first, second]: unknown[]): Target {
  if (Array.isArray(first)) return targetOf(first);
  if (typeof first === 'object' && first !== null) return first;
  if (typeof first === 'string' && !(Number(first) >= 0)) return { path: first };
  return { port: first, host: typeof second === 'string' ? second : undefined };
}

function serves(address: AddressInfo | string | null, { path, port, host }: Target): boolean {
  if (path || typeof address === 'string' || address === null) return address === path && address !== null;
  const name = String(host || 'localhost');
  if (address.port !== Number(port)) return false;
  if (ANY_ADDRESS.test(address.address) || name === 'localhost' || ANY_ADDRESS.test(name))
    return LOOPBACK.test(name) && LOOPBACK.test(address.address);
  return name === address.address;
}

const describe = ({ path, port, host }: Target): string => String(path || `${host || 'localhost'}:${port}`);

/** Every client of Node goes through this: `fetch`, WebSocket, and the modules for HTTP and TLS. */
export function observeConnections(onUnknown: OnUnknown): void {
  const { Server, Socket } = nativeRequire('node:net') as typeof import('node:net');
  const { address } = Server.prototype;
  const servers = new Set<Server>();
  observeCalls(Server.prototype, 'listen', (_args, server) => servers.add(server as Server));
  observeCalls(Server.prototype, 'close', (_args, server) => servers.delete(server as Server));
  observeCalls(Socket.prototype, 'connect', (args) => {
    const target = targetOf(args);
    if (![...servers].some((server) => serves(address.call(server), target)))
      onUnknown(`it connected to ${describe(target)}, a server that it did not start`);
  });
}

export function observeDatagrams({ Socket }: typeof import('node:dgram'), onUnknown: OnUnknown): void {
  const { address } = Socket.prototype;
  const sockets = new Set<InstanceType<typeof Socket>>();
  const addressOf = (socket: object): AddressInfo | null => {
    try {
      return address.call(socket);
    } catch {
      return null; // It is not bound yet.
    }
  };
  const check = (args: unknown[]): void => {
    const at = args.findLastIndex(
      (value) => typeof value === 'number' || /^\d+$/.test(typeof value === 'string' ? value : ''),
    );
    const target = at < 0 ? undefined : targetOf(args.slice(at));
    if (target && ![...sockets].some((socket) => serves(addressOf(socket), target)))
      onUnknown(`it sent to ${describe(target)}, a server that it did not start`);
  };
  observeCalls(Socket.prototype, 'bind', (_args, socket) => sockets.add(socket as never));
  observeCalls(Socket.prototype, 'close', (_args, socket) => sockets.delete(socket as never));
  observeCalls(Socket.prototype, 'connect', check);
  // With an offset and a length alone, the socket is connected, and has been checked.
  observeCalls(Socket.prototype, 'send', ([, ...rest]) => {
    if (rest.filter((value) => typeof value === 'number').length !== 2) check(rest);
  });
  for (const name of ['addMembership', 'addSourceSpecificMembership'])
    observeCalls(Socket.prototype, name, () => onUnknown('it joined a multicast group'));
}

export function observeNames(dns: typeof import('node:dns'), onUnknown: OnUnknown): void {
  const { isIP } = nativeRequire('node:net') as typeof import('node:net');
  const ask = (): void => onUnknown('it asked a name server');
  for (const api of [dns, dns.promises]) {
    observeCalls(api, 'lookup', ([name]) => name && name !== 'localhost' && !isIP(String(name)) && ask());
    for (const holder of [api, api.Resolver.prototype])
      for (const name of Object.getOwnPropertyNames(holder)) if (DNS_QUERY.test(name)) observeCalls(holder, name, ask);
  }
}
