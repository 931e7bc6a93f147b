// Runs the hooks of `module.register()` in a thread of their own, as Node does. loader/runtime/hook-thread.ts is the
// other end. It waits for each answer, and serves the last `nextResolve` and `nextLoad` meanwhile.
import { workerData, type MessagePort } from 'node:worker_threads';
import type { HookMessage, HookName } from '../loader/runtime/hook-thread.js';
import type { Registration } from '../support/preloaded.js';

type Hook = (subject: string, context: object, next: (subject: string, context?: object) => unknown) => unknown;

const { port, signal } = workerData as { port: MessagePort; signal: Int32Array };
const chains: Record<HookName, Hook[]> = { resolve: [], load: [] };
const waiting = new Map<number, (answer: HookMessage) => void>();
let lastId = 0;

function send(message: HookMessage): void {
  port.postMessage(message);
  Atomics.add(signal, 0, 1);
  Atomics.notify(signal, 0);
}

function sendError(error: unknown): void {
  send({ type: 'error', id: 0, error, code: (error as NodeJS.ErrnoException | null)?.code });
}

async function askLoader(type: HookName, subject: string, context: object): Promise<unknown> {
  const id = ++lastId;
  const answer = await new Promise<HookMessage>((resolve) => {
    waiting.set(id, resolve);
    port.ref();
    send({ type, id, subject, context });
  });
  waiting.delete(id);
  if (waiting.size === 0) port.unref();
  if (answer.type === 'error') throw Object.assign(answer.error as Error, { code: answer.code });
  const { value } = answer as { value: { source?: unknown } };
  // A Buffer arrives as a plain array of bytes.
  return value.source instanceof Uint8Array ? { ...value, source: Buffer.from(value.source) } : value;
}

async function runChain(name: HookName, subject: string, context: object, index: number): Promise<unknown> {
  if (index < 0) return askLoader(name, subject, context);
  return chains[name][index]!(subject, context, (next, changes) =>
    runChain(name, next, { ...context, ...changes }, index - 1),
  );
}

async function register({ data }: Registration, url: string): Promise<void> {
  const hooks = (await import(url)) as Partial<Record<HookName, Hook> & { initialize(data: unknown): unknown }>;
  await hooks.initialize?.(data);
  for (const name of ['resolve', 'load'] as const) if (hooks[name]) chains[name].push(hooks[name]);
}

function serve(message: HookMessage): void {
  if (message.type === 'value' || message.type === 'error') return waiting.get(message.id)?.(message);
  // With the port out of the count, a hook that waits for nothing lets the event loop run empty.
  port.unref();
  const work =
    message.type === 'register'
      ? register(message.registration, message.url)
      : runChain(message.type, message.subject, message.context, chains[message.type].length - 1);
  void work
    .then((value) => send({ type: 'value', id: 0, value }))
    .catch(sendError)
    .finally(() => port.ref());
}

port.on('message', serve);
process.on('uncaughtException', sendError);
process.on('beforeExit', () => {
  port.ref();
  sendError(new Error('A hook of module.register() returned a promise that never settled.'));
});
process.on('exit', () => sendError(new Error('A hook of module.register() has ended its thread.')));
