// Keeps a test from ending the worker unseen, or from speaking for it.
import type { EventEmitter } from 'node:events';
import { inspect } from 'node:util';
import { projectHabits } from '../compat/habits/table.js';
import { STOP_MESSAGE } from '../protocol.js';
import { Skip, habits, session } from '../store/session.js';
import { YOUNG_GENERATION_FLAGS } from '../support/node-flags.js';
import type { Steps } from './file/steps.js';
import { onLoopEmpty } from './isolation/event-loop.js';
import { ownerOfCaller } from './reporting/owner.js';

/** Gives the verdict of an old runner that drops such a rejection, and shows what it would have hidden. */
function warnsOfRejection(reason: unknown): boolean {
  const { file } = session;
  if (!file?.oldHabits || !file.settings.compat?.old?.mocha?.ignoresRejections || Skip.is(reason)) return false;
  const shown = reason instanceof Error ? `${reason.name}: ${reason.message}` : inspect(reason);
  const message = `${file.name} has a promise that was rejected and not handled, which its old runner ignores.\n${shown}`;
  file.report({ type: 'warning', warning: { kind: 'leak', file: file.name, message } });
  return true;
}

/** Hears of uncaught errors, even after a test has removed our listeners, and of an empty event loop. */
function guardEvents(current: () => Steps | undefined): void {
  const listeners = new Map<unknown, (thrown: unknown) => void>();
  for (const name of ['uncaughtException', 'unhandledRejection']) {
    // Ours is the first listener, so one that a test added with `once` is still there to be counted.
    const listener = (thrown: unknown): void => {
      if (name === 'unhandledRejection' && warnsOfRejection(thrown)) return;
      if (!habits().listenersHandleUncaught || process.listenerCount(name) === 1)
        current()?.onUncaught(thrown, name === 'unhandledRejection');
    };
    listeners.set(name, listener);
    process.on(name, listener);
  }
  const emitter: EventEmitter = process;
  const { emit } = emitter;
  emitter.emit = function (this: EventEmitter, name: string, ...args: unknown[]): boolean {
    if (name === 'beforeExit' && onLoopEmpty()) return true;
    const ours = listeners.get(name);
    if (!ours || emitter.listeners(name).includes(ours)) return emit.call(this, name, ...args);
    // Under the old runners, a test of an error handler puts that handler in the place of the runner's for a while.
    const isHandled = session.file?.oldHabits && ownerOfCaller()?.isOpen && emitter.listenerCount(name) > 0;
    if (!isHandled) current()?.onUncaught(args[0], name === 'unhandledRejection');
    emit.call(this, name, ...args);
    return true;
  };
}

/** `current` gives the steps of the latest file. */
export function guardProcess(current: () => Steps | undefined): void {
  guardEvents(current);
  process.on('message', (message) => message === STOP_MESSAGE && current()?.stop());
  // Nobody is left to hear of the results.
  const kill = process.kill.bind(process);
  process.on('disconnect', () => kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGKILL'));

  process.exit = function exit(code): never {
    if (session.file && projectHabits(session.file.settings).processExit === 'throws')
      throw new Error(`process.exit unexpectedly called with "${code ?? (process.exitCode || 0)}"`);
    const error = new Error(`process.exit(${code ?? ''}) was called, with exit code ${code ?? process.exitCode ?? 0}.`);
    error.name = 'ProcessExit';
    current()?.onExit(error);
    throw error;
  };
  process.kill = (pid, signal): true => {
    const result = kill(pid, signal);
    // With --trace-sigint another thread takes the signal, and the next test must not start meanwhile.
    const endsWorker =
      pid === process.pid && (signal === 'SIGINT' || signal === 2) && process.listenerCount('SIGINT') === 0;
    if (endsWorker) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
    return result;
  };
  process.send = (...args: unknown[]): boolean => {
    const callback = args.at(-1);
    if (typeof callback === 'function') process.nextTick(callback, null);
    return true;
  };
  process.disconnect = (): void => {};
  // A process or thread that a test starts inherits these.
  process.execArgv = process.execArgv.filter(
    (flag) => !/^--(?:trace-sigint|inspect|v8-pool-size)/.test(flag) && !YOUNG_GENERATION_FLAGS.includes(flag),
  );
}
