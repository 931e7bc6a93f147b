// The script of the HTML report: the list with its search and filters, and the figures beside it.
import type { Status } from '../../report.js';
import { formatMs } from '../text/plain.js';
import type { PageData, Row } from './data.js';
import { button, byId, element } from './dom.js';
import { renderProfile } from './profile.js';
import { renderGroup, renderRow } from './rows.js';
import { renderTimeline } from './timeline.js';

/** Rows come a page at a time, so that a suite of any size stays quick. */
const PAGE_SIZE = 200;
const SLOWEST = 10;
const STATUSES: Status[] = ['failed', 'passed', 'skipped', 'todo', 'not-run'];

const data = JSON.parse(byId('data').textContent) as PageData;
const [search, list] = [byId<HTMLInputElement>('search'), byId('rows')];
const texts = data.rows.map(({ title, place, group, notes, blocks }) =>
  [title, place, data.groups[group]!.name, ...notes, blocks[0]?.kind === 'message' ? blocks[0].text : '']
    .join(' ')
    .toLowerCase(),
);
const filters = new Map<Status | undefined, HTMLButtonElement>();
let status: Status | undefined;
let matches: Row[] = [];
let shown = 0;

/** Gives the first of the rows that it adds. */
function showMore(): HTMLElement | undefined {
  const added = matches.slice(shown, shown + PAGE_SIZE).map((row) => {
    const group = data.groups[row.group]!;
    if (matches[shown++ - 1]?.group !== row.group) list.append(renderGroup(group));
    return list.lastElementChild!.lastElementChild!.appendChild(renderRow(row, group));
  });
  byId('more').hidden = shown === matches.length;
  byId('count').textContent = matches.length === 0 ? 'No test matches.' : `Showing ${shown} of ${matches.length}`;
  return added[0];
}

function show(wanted: Status | undefined, query = search.value): void {
  [status, search.value] = [wanted, query];
  const words = query.toLowerCase().split(/\s+/);
  matches = data.rows.filter(
    (row, index) => (!status || row.status === status) && words.every((word) => texts[index]!.includes(word)),
  );
  for (const [one, filter] of filters) filter.setAttribute('aria-pressed', String(one === status));
  list.replaceChildren();
  shown = 0;
  showMore();
}

function pick(query: string): void {
  show(undefined, query);
  search.focus();
}

byId('totals').textContent = data.totals;
byId('totals').className = data.success ? 'passed' : 'failed';
byId('facts').textContent = data.facts;
for (const warning of data.warnings) byId('warnings').append(element('li', '', warning));

for (const one of [undefined, ...STATUSES]) {
  const count = data.rows.filter((row) => !one || row.status === one).length;
  if (count > 0)
    filters.set(
      one,
      button(() => show(one), `${one?.replace('-', ' ') ?? 'all'} ${count}`),
    );
}
byId('statuses').append(...filters.values());

function listSlowest(id: string, items: { title: string; query: string; durationMs: number }[]): void {
  const slowest = items
    .filter(({ durationMs }) => durationMs > 0)
    .sort((one, other) => other.durationMs - one.durationMs);
  for (const { title, query, durationMs } of slowest.slice(0, SLOWEST)) {
    const link = button(
      () => pick(query),
      element('span', 'title', title),
      element('span', 'time', formatMs(durationMs)),
    );
    byId(id).append(element('li', '', link));
  }
}

listSlowest(
  'slowest',
  data.rows.map(({ title, place, durationMs }) => ({ title, query: `${title} ${place}`, durationMs })),
);
listSlowest(
  'slowest-files',
  data.groups.map(({ name, durationMs = 0 }) => ({ title: name, query: name, durationMs })),
);
if (data.profile.length > 0) {
  // In a red run, the failures are what the reader came for.
  Object.assign(byId('profile'), { hidden: false, open: data.success });
  byId('profile-parts').append(...renderProfile(data.profile));
  byId('profile-hint').hidden = true;
}
byId('timeline').append(...renderTimeline(data.spans, pick));

search.addEventListener('input', () => show(status));
byId('more').addEventListener('click', () => {
  // The keyboard goes on from the first new row, and not from a button that has moved or gone.
  const row = showMore()!;
  row.tabIndex = -1;
  row.focus();
});
document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target === search || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  search.focus();
});
show(undefined);
