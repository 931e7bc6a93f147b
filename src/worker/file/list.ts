import { inspect } from 'node:util';
import type { ListedTest } from '../../report.js';
import { getOrCreate } from '../../support/maps.js';
import { Outline } from './source-outline.js';
import type { Test } from './test-plan.js';

export function listTests(tests: Test[]): ListedTest[] {
  const outlines = new Map<string, Outline>();
  return tests.map(({ identity, aliases, entry, place: { position } }) => {
    const { retries: _retries, skipReason: _skipReason, isSplit: _isSplit, fails: _fails, ...listed } = identity;
    let described = { signature: '', doc: '' };
    try {
      described = getOrCreate(outlines, position.file, () => new Outline(position.file)).describe(position);
    } catch {
      // The place comes from a source map whose source is gone.
    }
    const args = entry.args.map((value) => inspect(value, { breakLength: Infinity, compact: true }));
    return { ...listed, aliases: [...aliases], ...described, args };
  });
}
