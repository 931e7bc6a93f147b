// Where the time went, as a table for each part of the profile.
import type { ProfileRow, ProfileSection } from '../profile/types.js';
import { formatMs } from '../text/plain.js';
import { element } from './dom.js';

function renderRow({ name, ms, share, note }: ProfileRow): HTMLElement {
  const text = element('td', '', name, ...(note ? [' ', element('span', 'place', note)] : []));
  const row = element('tr', '', element('td', 'time', formatMs(ms)), text);
  if (share === undefined) return row;
  const meter = element('meter', '');
  meter.value = share;
  meter.setAttribute('aria-label', name);
  row.append(element('td', 'time', meter, element('span', 'percent', `${Math.round(share * 100)}%`)));
  return row;
}

export function renderProfile(sections: ProfileSection[]): HTMLElement[] {
  return sections.map(({ title, note, rows, isProse }) =>
    element(
      'section',
      isProse ? 'advice' : '',
      element('h2', '', title, ...(note ? [' ', element('span', 'place', note)] : [])),
      element('table', '', ...rows.map(renderRow)),
    ),
  );
}
