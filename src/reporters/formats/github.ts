// For GitHub Actions: an annotation on each failing line, and a summary of the job.
import { appendFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../../config/project.js';
import type { Reporter } from '../../protocol.js';
import type { Report } from '../../report.js';
import { fileKey } from '../../support/file-key.js';
import { projectPath, statOf } from '../../support/paths.js';
import { messageOf } from '../../support/usage-error.js';
import { casesOf, detailsOf, fullNameOf, type Case } from '../text/cases.js';
import { NO_COLOURS } from '../text/colours.js';
import { formatTotals } from '../text/ending.js';
import type { Output } from '../text/output.js';
import { formatMs, plainLine, plainText, withoutCommands } from '../text/plain.js';
import { finalReporter } from './final.js';

/** GitHub drops a summary of more than 1 MiB. An entity takes up to five bytes. */
const MAX_DETAILS = 3000;
const MAX_FAILURES = 50;

function encoded(text: string, special: RegExp): string {
  return withoutCommands(plainText(text)).replace(special, encodeURIComponent);
}

function annotation(one: Case, root: string): string {
  const { failure, file, declaredIn, line } = one;
  const isPlaced = !one.isError || (failure as { file?: string }).file !== undefined;
  const place = failure!.location ?? (isPlaced ? { file: declaredIn ?? file, line, column: undefined } : undefined);
  // Paths count from the top of the repository, which in a monorepo is not our root.
  const { GITHUB_WORKSPACE: workspace = '' } = process.env;
  const top = statOf(workspace) ? realpathSync.native(workspace) : root;
  const properties = {
    file: place && projectPath(top, join(root, place.file)),
    line: place?.line,
    col: place?.column,
    title: `${fileKey(one)} > ${fullNameOf(one)}`,
  };
  const pairs = Object.entries(properties).flatMap(([key, value]) =>
    value === undefined ? [] : [`${key}=${encoded(String(value), /[%\n:,]/g)}`],
  );
  return `::error ${pairs.join(',')}::${encoded(detailsOf(failure!, root).slice(0, MAX_DETAILS), /[%\n]/g)}\n`;
}

/** Inside an HTML block Markdown means nothing, and with no line break left, no blank line can end the block. */
function html(text: string): string {
  return plainText(text).replace(/[&<>\n]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function summaryOf(report: Report, failed: Case[], totals: string, root: string): string {
  const details = failed.slice(0, MAX_FAILURES).map((one) => {
    const title = html(`${plainLine(fileKey(one))} > ${fullNameOf(one)}`.slice(0, 300));
    return `<details><summary>${title}</summary><pre>${html(detailsOf(one.failure!, root).slice(0, MAX_DETAILS))}</pre></details>`;
  });
  const shard = report.shard ? `, shard ${report.shard.index}/${report.shard.total}` : '';
  const rest = failed.length > MAX_FAILURES ? [`${failed.length - MAX_FAILURES} more are in the log.`] : [];
  const heading = `### ${report.success ? '✅' : '❌'} store-run${shard}`;
  return `${[heading, `${totals} in ${formatMs(report.durationMs)}`, ...details, ...rest].join('\n\n')}\n\n`;
}

/** With `isAlone`, no other reporter prints the totals. */
export function createGithubReporter(output: Output, { root }: Project, isAlone: boolean): Reporter {
  return finalReporter(output, (report) => {
    const failed = casesOf(report).filter(({ failure }) => failure);
    const totals = formatTotals(report, NO_COLOURS);
    const { GITHUB_STEP_SUMMARY: summaryFile } = process.env;
    try {
      if (summaryFile) appendFileSync(summaryFile, summaryOf(report, failed, totals, root));
    } catch (error) {
      process.stderr.write(`store-run: Cannot write the job summary: ${plainLine(messageOf(error))}\n`);
    }
    return failed.map((one) => annotation(one, root)).join('') + (isAlone ? `${totals}\n` : '');
  });
}
