// store-run --watch: starts watch mode, and binds each key to its action.
import type { RunOptions } from '../config/options.js';
import { Keyboard } from '../watch/keyboard.js';
import { Screen } from '../watch/screen.js';
import { Watch } from '../watch/watch.js';
import type { CommandContext } from './context.js';

export async function watchCommand(
  { pool, signals }: Omit<CommandContext, 'project'>,
  given: RunOptions,
): Promise<number> {
  const hasKeys = process.stdin.isTTY === true && (process.stdout.isTTY === true || process.stderr.isTTY === true);
  const screen = new Screen(hasKeys);
  const watch = new Watch(given, pool, screen);
  signals.onInterrupt((interruption) => watch.quit(interruption));

  const filterBy = (what: 'path' | 'name'): Promise<void> =>
    watch.hold(async () => {
      const answer = await keyboard!.ask(`Filter by ${what} (empty for none): `);
      if (answer === undefined) return;
      watch.filters[what] = answer.trim();
      watch.runAll(answer.trim() ? `The ${what} filter is /${answer.trim()}/` : `No ${what} filter`);
    });
  const actions: Record<string, () => unknown> = {
    a() {
      Object.assign(watch.filters, { path: '', name: '' });
      watch.runAll('All files');
    },
    f: () => watch.runFailed(),
    p: () => filterBy('path'),
    t: () => filterBy('name'),
    u: () => watch.updateSnapshots(),
    enter: () => watch.runAgain(),
    h: () => screen.showHelp(),
    q: () => watch.quit({ reason: 'the key q', graceMs: 2000, collectMs: 0 }),
    interrupt: () => signals.receive('SIGINT'),
  };
  const keyboard = hasKeys ? new Keyboard(screen, (name) => void actions[name]?.()) : undefined;
  try {
    await watch.run();
    return 0;
  } finally {
    keyboard?.close();
  }
}
