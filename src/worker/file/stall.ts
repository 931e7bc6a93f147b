// Notices that a step has nothing left to wait for.
import { clearTimeout, now, setTimeout } from '../../support/real.js';
import { whenLoopIsEmpty } from '../isolation/event-loop.js';
import type { Handles } from '../isolation/handles.js';

const RECHECK_MS = 25;
/** How long a step may wait when only an unreferenced interval or handle is left, which may never do anything. */
const DOUBT_MS = 3000;

/** The result stops the watch. A step that has the timer of a limit is only given up when there is no doubt. */
export function watchForStall(handles: Handles, onStall: () => void, limitTimer?: object): () => void {
  const hasLimit = limitTimer !== undefined;
  let emptySince: number | undefined;
  let watchedAt = now();
  let timer: NodeJS.Timeout | undefined;
  const onEmpty = (): void => {
    // A loop that took long to run empty had real work in the meantime.
    if (now() - watchedAt > DOUBT_MS) emptySince = undefined;
    const left = handles.unreferencedWork(limitTimer);
    const mayGoOn = left === 'due' || (hasLimit && left === 'possible');
    const isCertain = left === 'none' && !hasLimit;
    // Even with nothing left, look twice: a signal or a message may be on its way.
    if (emptySince !== undefined && !mayGoOn && (isCertain || now() - emptySince > DOUBT_MS)) return onStall();
    emptySince = mayGoOn ? undefined : (emptySince ?? now());
    timer = setTimeout(() => {
      watchedAt = now();
      cancel = whenLoopIsEmpty(onEmpty);
    }, RECHECK_MS);
  };
  let cancel = whenLoopIsEmpty(onEmpty);
  return () => {
    clearTimeout(timer);
    cancel();
  };
}
