// Every option of Mocha, with the kind of its value and what becomes of it here.

type Kind = 'switch' | 'text' | 'list';
/** `idle` makes no difference to a verdict. `selects` is not followed, and may change which tests run. */
type Fate = 'followed' | 'idle' | 'selects' | { instead: string };

function rows(kind: Kind, fate: Fate, names: string): [string, { kind: Kind; fate: Fate }][] {
  return names.split(' ').map((name) => [name, { kind, fate }]);
}

export const MOCHA_OPTIONS = new Map([
  ...rows('list', 'followed', 'spec extension ignore file require global node-option'),
  ...rows('text', 'followed', 'config package grep fgrep timeout retries jobs ui'),
  ...rows('switch', 'followed', 'recursive invert bail parallel check-leaks forbid-only forbid-pending'),
  ...rows('list', 'idle', 'reporter-option watch-files watch-ignore'),
  ...rows('text', 'idle', 'reporter slow $schema'),
  // Files always run in the order of their names, and a run without tests always fails.
  ...rows('switch', 'idle', 'sort fail-zero exit watch allow-uncaught fail-hook-affected-tests posix-exit-codes'),
  ...rows('switch', 'idle', 'color diff inline-diffs full-trace clear-screen growl list-interfaces list-reporters'),
  ...rows('switch', { instead: 'a test that is not asynchronous passes' }, 'async-only'),
  ...rows('switch', { instead: 'the tests run. To list them, use "store-run list"' }, 'dry-run'),
  ...rows('switch', { instead: 'a failed test fails the run' }, 'pass-on-failing-test-suite'),
  ...rows('switch', 'selects', 'delay'),
  ...rows('text', 'selects', 'opts compilers extends'),
]);

export const ALIASES = new Map(
  Object.entries({
    A: 'async-only',
    b: 'bail',
    c: 'color',
    C: 'color',
    colors: 'color',
    exclude: 'ignore',
    f: 'fgrep',
    g: 'grep',
    globals: 'global',
    i: 'invert',
    j: 'jobs',
    n: 'node-option',
    O: 'reporter-option',
    p: 'parallel',
    r: 'require',
    R: 'reporter',
    'reporter-options': 'reporter-option',
    s: 'slow',
    S: 'sort',
    t: 'timeout',
    timeouts: 'timeout',
    u: 'ui',
    w: 'watch',
    _: 'spec',
  }),
);
