// The profile for a terminal.
import type { Project } from '../../config/project.js';
import type { Report } from '../../report.js';
import type { Colours } from '../text/colours.js';
import { formatMs } from '../text/plain.js';
import { profileSections } from './sections.js';
import type { ProfileSection } from './types.js';

const TIME_WIDTH = 9;
const MARGIN = ' '.repeat(TIME_WIDTH + 2);
const BAR_WIDTH = 20;
const DEFAULT_WIDTH = 120;

function wrap(text: string, width: number): string {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    if (lines.length > 0 && lines.at(-1)!.length + word.length < width) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines.join(`\n${MARGIN}`);
}

function formatSection({ title, note, rows }: ProfileSection, { bold, cyan, dim }: Colours): string {
  const room = (process.stdout.columns || DEFAULT_WIDTH) - MARGIN.length;
  // A remark that does not fit beside its name goes under it, and then all of them do.
  const nameWidth = Math.max(...rows.map(({ name }) => name.length));
  const isWide = rows.some((row) => row.share === undefined && nameWidth + 2 + (row.note?.length ?? 0) > room);
  const lines = rows.map(({ name, ms, share, note: remark }) => {
    const time = `${formatMs(ms).padStart(TIME_WIDTH)}  `;
    const percent = share === undefined ? '' : `  ${String(Math.round(share * 100)).padStart(3)}% `;
    const bar = share === undefined ? '' : '█'.repeat(Math.round(share * BAR_WIDTH));
    const label = name.padEnd(nameWidth) + percent;
    if (!remark) return time + (share === undefined ? wrap(name, room) : `${label}${bar && cyan(bar)}`.trimEnd());
    const fits = !isWide && label.length + bar.length + remark.length + 2 <= room;
    const start = time + label + (bar && cyan(bar));
    return fits ? `${start}  ${dim(remark)}` : `${start.trimEnd()}\n${MARGIN}${dim(wrap(remark, room))}`;
  });
  return [bold(title) + (note ? dim(` (${note})`) : ''), ...lines].join('\n');
}

export function formatProfile(report: Report, { options }: Project, colours: Colours): string {
  const sections = profileSections(report, options);
  if (sections.length > 0) return sections.map((section) => formatSection(section, colours)).join('\n\n');
  return report.files.some(({ isGlobalSetup }) => !isGlobalSetup)
    ? 'There is no profile in these reports. Give --profile to the runs that write them.'
    : 'There is no profile, since no test file ran.';
}
