import type { Coverage, CoverageTotals } from '../../report.js';
import { METRICS, percentOf } from '../../support/coverage-metrics.js';
import type { Colours } from './colours.js';
import { plainLine } from './plain.js';

const MAX_UNCOVERED = 40;

export function formatCoverage({ total, files }: Coverage, { bold, dim, green, yellow, red }: Colours): string {
  const width = files.reduce((widest, { file }) => Math.max(widest, plainLine(file).length), 'All files'.length);
  const row = (name: string, totals: CoverageTotals, uncovered = ''): string => {
    const cells = METRICS.map((metric) => {
      const percent = percentOf(totals[metric]);
      return (percent >= 80 ? green : percent >= 50 ? yellow : red)(`${percent.toFixed(2)}%`.padStart(12));
    });
    const lines =
      uncovered.length > MAX_UNCOVERED ? uncovered.slice(0, MAX_UNCOVERED).replace(/[^,]*$/, '…') : uncovered;
    return `${plainLine(name).padEnd(width)}${cells.join('')}${lines && `  ${dim(lines)}`}`;
  };
  const titles = METRICS.map((metric) => (metric[0]!.toUpperCase() + metric.slice(1)).padStart(12));
  return [
    bold(`${'Coverage'.padEnd(width)}${titles.join('')}  Uncovered lines`),
    ...files.map((one) => row(one.file, one, one.uncoveredLines)),
    bold(row('All files', total)),
  ].join('\n');
}
