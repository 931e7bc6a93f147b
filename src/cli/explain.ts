// --explain: says for each file why it runs, before the first one starts.
import type { RunPlan } from '../plan/plan.js';
import { standardOutput } from '../reporters/text/output.js';
import { plainLine, withoutCommands } from '../reporters/text/plain.js';
import { plural } from '../support/values.js';

function whySelected({ project: { options }, settings }: RunPlan): string {
  if (options.reuse && !settings.cacheFolder) return 'the cache is off, so no result is reused';
  return settings.selection.filters.length > 0 ? 'a filter may match it' : 'every file runs without --reuse';
}

/** `notReused` are the reasons of --reuse. They follow those for which --changed or the like has chosen a file. */
export function explainPlan(plan: RunPlan, notReused: Map<string, string> | undefined, isStdoutTaken: boolean): void {
  const lines = plan.files.toSorted().map((key) => {
    const reasons = new Set([plan.pickedBecause?.get(key), notReused?.get(key)].filter(Boolean));
    return `${plainLine(`${key} runs: ${[...reasons].join('; ') || whySelected(plan)}`)}.\n`;
  });
  if (plan.reused?.length) lines.push(`${plural(plan.reused.length, 'file')} reused: passed with the same inputs.\n`);
  if (lines.length > 0)
    standardOutput(isStdoutTaken ? 'stderr' : 'stdout').write(withoutCommands(`${lines.join('')}\n`));
}
