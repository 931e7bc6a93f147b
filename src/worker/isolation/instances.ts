// Some of Node's classes have no name by which to reach them. A file gets at them through an instance, and so do we.
import fs from 'node:fs';
import { keepSites } from '../../support/call-sites.js';
import { observeResults } from '../inputs/observe.js';

// Taken before they are observed, since our calls are no inputs of a test.
const { statSync, statfsSync } = fs;
const { execPath } = process;

function callSite(): unknown {
  const { prepareStackTrace } = Error;
  Error.prepareStackTrace = keepSites;
  const { stack } = new Error();
  Error.prepareStackTrace = prepareStackTrace;
  return stack![0];
}

export function globalInstances(): unknown[] {
  const timeout = setTimeout(() => {});
  const immediate = setImmediate(() => {});
  clearTimeout(timeout);
  clearImmediate(immediate);
  const iterators = [[], '', new Map(), new Set(), new URLSearchParams()].map((list) => list[Symbol.iterator]());
  const functions = [function* () {}, async function* () {}, async () => {}];
  return [timeout, immediate, callSite(), ''.matchAll(/./g), ...iterators, ...functions];
}

/** Node hands the same channel to all who ask for its name. */
export function observeChannels(exports: object, onChannel: (channel: unknown) => void): void {
  observeResults(exports, 'channel', onChannel);
  observeResults(exports, 'tracingChannel', (channels) => {
    for (const key of ['start', 'end', 'asyncStart', 'asyncEnd', 'error'])
      onChannel(Reflect.get(channels as object, key));
  });
}

/** Tells of an instance of each nameless class of a built-in module, before a file can have one. */
export function observeInstances(name: string, exports: object, onInstance: (instance: unknown) => void): void {
  if (name === 'fs') {
    onInstance(statSync(execPath, { bigint: true }));
    onInstance(statfsSync(execPath));
    for (const key of ['watch', 'watchFile']) observeResults(exports, key, onInstance);
    observeResults(fs.promises, 'open', onInstance);
  } else if (name === 'crypto') {
    const crypto = exports as typeof import('node:crypto');
    const { publicKey, privateKey } = crypto.generateKeyPairSync('ed25519');
    for (const key of [publicKey, privateKey, crypto.createSecretKey('key', 'utf8')]) onInstance(key);
  } else if (name === 'perf_hooks') {
    for (const key of ['createHistogram', 'monitorEventLoopDelay']) observeResults(exports, key, onInstance);
  } else if (name === 'diagnostics_channel') {
    observeResults(exports, 'tracingChannel', onInstance);
  }
}
