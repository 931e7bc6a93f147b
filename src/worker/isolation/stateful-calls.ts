// Which functions of Node may change state that nothing can read back. A function that is named like a setter is taken
// to do so unless it is known not to, so that one which a later Node adds is never missed.
const SETTER =
  /^(?:(?:set|setup|enable|disable|register|install|configure|subscribe|start|stop|init|reset|use|add|on)(?:[A-Z]|$)|set[a-z]*(?:id|groups)$)/;

/** These act on their arguments alone, or what they do is undone after the file. */
const HARMLESS = new Set([
  ...['setTimeout', 'setInterval', 'setImmediate', 'set', 'setPrototypeOf', 'add', 'on', 'init'],
  ...['addAbortListener', 'addAbortSignal', 'enableCompileCache'],
]);

/** These change state although their names do not say so. */
const OTHER_SETTERS = new Set(['createHook', 'createTracing', 'initgroups', 'runInThisContext', 'umask']);

/** What these do is undone by `Subscriptions`. */
const TAKEN_BACK = new Set(['subscribe', 'createHook']);

/** The methods that change more than their own instance, by the name of the class. */
const METHODS = new Map([
  ['Performance', ['setResourceTimingBufferSize']],
  ['Script', ['runInThisContext']],
  ['Session', ['connect', 'connectToMainThread']],
]);

const KNOWN_BUILTINS = new Set(
  `assert assert/strict async_hooks buffer child_process cluster console constants crypto dgram diagnostics_channel dns
  dns/promises domain events fs fs/promises http http2 https inspector inspector/promises module net os path path/posix
  path/win32 perf_hooks process punycode querystring readline readline/promises repl sea sqlite stream stream/consumers
  stream/promises stream/web string_decoder sys test test/reporters timers timers/promises tls trace_events tty url util
  util/types v8 vm wasi worker_threads zlib _http_agent _http_client _http_common _http_incoming _http_outgoing
  _http_server _stream_duplex _stream_passthrough _stream_readable _stream_transform _stream_wrap _stream_writable
  _tls_common _tls_wrap`.split(/\s+/),
);

export function isKnownBuiltin(name: string): boolean {
  return KNOWN_BUILTINS.has(name);
}

export function statefulFunctions(holder: object, path: string): string[] {
  const keys = Object.getOwnPropertyNames(holder).filter(
    (key) => (SETTER.test(key) && !HARMLESS.has(key)) || OTHER_SETTERS.has(key),
  );
  if (path === 'diagnostics_channel' || path === 'async_hooks') return keys.filter((key) => !TAKEN_BACK.has(key));
  return path === 'inspector' || path === 'inspector/promises' ? [...keys, 'open'] : keys;
}

export function statefulMethods(className = ''): string[] {
  return METHODS.get(className) ?? [];
}

/** A few of the functions change state only with certain arguments. */
export function changesState(key: string, args: unknown[]): boolean {
  if (key === 'umask') return args.length > 0;
  return key !== 'setMaxListeners' || args.length < 2;
}
