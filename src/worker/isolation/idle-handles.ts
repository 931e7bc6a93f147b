// Closes what a package keeps open in case it is needed again, such as an idle connection or a helper process. The end
// of a process would do the same, so none of the file's code hears of it.
import { nextTurn, now, sleep } from '../../support/real.js';

/** How long a helper process gets to end by itself once its input is closed. */
const EXIT_WAIT_MS = 100;

const { defineProperty, getPrototypeOf, ownKeys } = Reflect;

interface IdleHandle {
  hasRef?(): boolean | undefined;
  close(): void;
  onexit?(): void;
  fd?: number;
}

interface Idle {
  /** The name that async hooks give to its kind. */
  type: string;
  handle: IdleHandle;
}

const closeHookOf = (port: object): PropertyKey | undefined =>
  ownKeys(getPrototypeOf(port)!).find((key) => typeof key === 'symbol' && key.description === 'handle_onclose');

function canClose({ type, handle }: Idle, all: Idle[]): boolean {
  if (handle.hasRef?.() !== false) return false;
  if (type === 'MESSAGEPORT') return closeHookOf(handle) !== undefined;
  if (type === 'PROCESSWRAP') return all.some((other) => other.type === 'PIPEWRAP');
  // The standard streams outlast the file.
  return (type === 'TCPWRAP' || type === 'PIPEWRAP') && ![0, 1, 2].includes(handle.fd!);
}

export function areAllIdle(handles: Idle[]): boolean {
  return handles.length > 0 && handles.every((one) => canClose(one, handles));
}

/** A process that does not end stays open, and costs the worker. */
export async function closeSilently(handles: Idle[]): Promise<void> {
  let running = 0;
  for (const { type, handle } of handles) {
    if (type === 'MESSAGEPORT') defineProperty(handle, closeHookOf(handle)!, { value: () => {} });
    if (type === 'PROCESSWRAP') {
      running++;
      handle.onexit = (): void => {
        running--;
        handle.close();
      };
    } else handle.close();
  }
  const isRunning = (): boolean => running > 0;
  for (const endAt = now() + EXIT_WAIT_MS; isRunning() && now() < endAt;) await sleep(1);
  // Handles finish closing at the end of a turn of the event loop.
  await nextTurn();
  await nextTurn();
}
