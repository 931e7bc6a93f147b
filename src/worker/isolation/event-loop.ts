// Tells when the event loop has run empty. That is the one sure sign that no work is left, whoever started it.

/** The channel to the runner would keep the loop alive, so it is unreferenced while somebody waits. */
const { channel } = process;
const waiting = new Set<() => void>();

/** Calls back once, when nothing is left that would keep a process alive. The result cancels that. */
export function whenLoopIsEmpty(callback: () => void): () => void {
  waiting.add(callback);
  channel?.unref();
  return () => {
    if (waiting.delete(callback) && waiting.size === 0) channel?.ref();
  };
}

/** To be called in place of the listeners of `beforeExit`. Tells whether anybody was waiting. */
export function onLoopEmpty(): boolean {
  if (waiting.size === 0) return false;
  const callbacks = [...waiting];
  waiting.clear();
  channel?.ref();
  for (const callback of callbacks) callback();
  return true;
}
