// What the keys have asked for: which part of the suite the next run takes.
import type { RunPlan } from '../plan/plan.js';
import { plural } from '../support/values.js';
import type { Suite } from './suite.js';

/** Text that is no regular expression stands for itself. */
function patternOf(text: string): RegExp {
  try {
    return new RegExp(text, 'i');
  } catch {
    return new RegExp(text.replace(/[^\w\s]/g, '\\$&'), 'i');
  }
}

export class WatchFilters {
  /** The path and name filters stay in force until the user changes them. */
  path = '';
  name = '';

  /** `key` is the file's path with its project before it. */
  includes(key: string, file: string): boolean {
    return key.includes(this.path) || patternOf(this.path).test(file);
  }

  /** Narrows the plan to the stale files that match the path filter, and the failed tests in `failedFiles`. */
  apply(plan: RunPlan, suite: Suite, failedFiles: string[]): RunPlan {
    const selection = { ...plan.settings.selection, idsByFile: {} as Record<string, string[]> };
    const wanted = new Set([...suite.stale].filter((key) => this.includes(key, plan.testFiles.get(key)?.file ?? key)));
    for (const file of failedFiles.filter((one) => !wanted.has(one))) {
      const failed = suite.failuresOf(file);
      wanted.add(file);
      if (failed !== 'all') selection.idsByFile[file] = failed;
    }
    if (this.name) selection.grep = [patternOf(this.name).source, 'i'];
    const files = suite.failedFirst(plan.files.filter((file) => wanted.has(file)));
    return { ...plan, files, settings: { ...plan.settings, selection } };
  }

  notes(suite: Suite, testsRun: number): string[] {
    const filters = [this.path && `path /${this.path}/`, this.name && `name /${this.name}/`].filter(Boolean);
    const notes = [];
    if (filters.length > 0) {
      notes.push(
        `Filtered by ${filters.join(' and ')}: ${plural(testsRun, 'test')} ran. The totals are of the whole suite.`,
      );
    }
    if (suite.stale.size > 0) notes.push(`Without a current result: ${plural(suite.stale.size, 'file')}.`);
    return notes;
  }
}
