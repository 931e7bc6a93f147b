import { manifestIn } from '../old-runners.js';
import type { Invocation, TestScript } from './invocation.js';

export function readTestScript(root: string): TestScript {
  const { scripts } = manifestIn(root) as { scripts?: Record<string, string> };
  const [, runner, rest = ''] = /(?:^|&& |c8 )(jest|vitest|mocha)( [^&|;]*)?$/.exec(scripts?.test ?? '') ?? [];
  const args = rest.split(' ').filter(Boolean);
  const invocations = runner ? [{ runner, root, args, env: {}, nodeFlags: [] } as Invocation] : [];
  return { invocations, unknown: [], sources: [] };
}
