// A lane for each worker, with a bar for each file that it ran.
import { getOrCreate } from '../../support/maps.js';
import { formatMs } from '../text/plain.js';
import type { PageData } from './data.js';
import { element } from './dom.js';

export function renderTimeline(spans: PageData['spans'], onPick: (file: string) => void): HTMLElement[] {
  const endMs = spans.reduce((latest, { startMs, durationMs }) => Math.max(latest, startMs + durationMs), 1);
  const lanes = new Map<number, HTMLElement>();
  for (const { worker, file, startMs, durationMs, hasFailed } of spans.toSorted(
    (one, other) => one.worker - other.worker,
  )) {
    const bar = element('span', hasFailed ? 'bar failed' : 'bar');
    bar.title = `${file}, ${formatMs(durationMs)}`;
    bar.style.left = `${(100 * startMs) / endMs}%`;
    bar.style.width = `${(100 * durationMs) / endMs}%`;
    bar.addEventListener('click', () => onPick(file));
    getOrCreate(lanes, worker, () => element('div', 'lane')).append(bar);
  }
  const labelled = [...lanes].map(([worker, lane]) =>
    element('div', '', element('h3', '', `Worker ${worker}, files: ${lane.children.length}`), lane),
  );
  return [...labelled, element('div', 'axis', element('span', '', '0'), element('span', '', formatMs(endMs)))];
}
