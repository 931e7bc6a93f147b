// Tells when the event loop has run empty. That is the one sure sign that no work is left, whoever started it.

/** The channel to the runner would keep the loop alive, so it is unreferenced while somebody waits. */
const { channel } = process;
let waiting: (() => void) | undefined;

/** Calls back once, when nothing is left that would keep a process alive. The result cancels that. */
export function whenLoopIsEmpty(callback: () => void): () => void {
  waiting = callback;
  channel?.unref();
  return () => {
    if (waiting !== callback) return;
    waiting = undefined;
    channel?.ref();
  };
}

/** To be called in place of the listeners of `beforeExit`. Tells whether anybody was waiting. */
export function onLoopEmpty(): boolean {
  const callback = waiting;
  if (!callback) return false;
  waiting = undefined;
  channel?.ref();
  callback();
  return true;
}
