// One file or test in the list. A test's details are built when it is first opened.
import { formatMs } from '../text/plain.js';
import type { Block, Group, Row } from './data.js';
import { element } from './dom.js';

const LINE_CLASSES: Record<string, Record<string, string>> = {
  diff: { '-': 'expected', '+': 'received' },
  frame: { '>': 'culprit' },
};

function renderBlock({ kind, label, text }: Block): HTMLElement {
  const classes = LINE_CLASSES[kind];
  const pre = element('pre', kind, classes ? '' : text);
  for (const line of classes ? text.split('\n') : [])
    pre.append(element('span', classes![line[0]!] ?? '', `${line}\n`));
  return element('div', 'block', ...(label ? [element('h3', '', label)] : []), pre);
}

/** The heading of a file, with an empty list as the last child. */
export function renderGroup({ name, facts, durationMs, hasFailed }: Group): HTMLElement {
  const heading = element(
    'h3',
    'file',
    element('span', hasFailed ? 'name failed' : 'name', name),
    element('span', 'place', facts),
    element('span', 'time', durationMs === undefined ? '' : formatMs(durationMs)),
  );
  return element('section', 'group', heading, element('ul', ''));
}

export function renderRow(row: Row, { name }: Group): HTMLElement {
  const hasRun = row.durationMs > 0;
  const parts = [
    element('span', `status ${row.status}`, row.status.replace('-', ' ')),
    element('span', 'title', row.title, ...row.notes.map((note) => element('small', '', note))),
    element('span', 'place', row.place === name ? '' : row.place.replace(`${name}:`, 'line ')),
    element('span', 'time', hasRun ? formatMs(row.durationMs) : ''),
  ];
  if (row.blocks.length === 0) return element('li', '', element('div', 'line', ...parts));
  const details = element('details', '', element('summary', 'line', ...parts));
  const fill = (): void => void (details.children.length === 1 && details.append(...row.blocks.map(renderBlock)));
  details.addEventListener('toggle', fill);
  details.open = row.status === 'failed';
  if (details.open) fill();
  return element('li', '', details);
}
