// How to raise the time limit that was missed. The worker and the runner both report timeouts.
import type { LimitSource } from '../protocol.js';

const FOR_ALL = 'or raise it for all with --timeout or "timeout" in the config.';

export function limitAdviceFor(source: LimitSource, limitMs: number): string {
  const ms = Math.max(limitMs * 2, 1000);
  if (source === 'import')
    return 'An import may take six times the timeout. Move slow work into a fixture or a hook, or raise --timeout.';
  if (source === 'config')
    return `Its limit is six times the timeout, and a minute at least. To double it, give --timeout ${Math.ceil(ms / 6)}.`;
  if (source === 'this') return `To give it longer, call this.timeout(${ms}) in it, ${FOR_ALL}`;
  const options = `{ timeout: ${ms} }`;
  const call = {
    Store: `Store('name', ${options}, fn)`,
    '@Store': `@Store('name', ${options})`,
    it: `it('name', fn, ${ms})`,
  }[source as string];
  const hook = source.startsWith('@')
    ? `${source}(${options})`
    : `${source}(fn, ${source.includes('.') ? options : ms})`;
  return `To give it longer, write ${call ?? hook}, ${FOR_ALL}`;
}
