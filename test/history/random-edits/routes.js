// The ways in which a generated test gets to the module that observes its input. A test prints what it observed, and
// fails if that has the word "bad" in it.
import { comment, write } from './inputs.js';

const STATIC = "import { observe } from './probe.js';";
const LAZY = "(await import('./probe.js')).observe()";

const testOf = (header, expression, { options = '{}', check = '' } = {}) => `
  import { Store, expect } from 'store-run';
  ${header}
  Store('observes', ${options}, async (t) => {
    const seen = String(await ${expression});
    console.log(seen);
    if (seen.includes('bad')) throw new Error(seen);
    ${check}
  });`;

const route = (test, files = {}, edits = []) => ({ files: { 'a.test.ts': test, ...files }, edits });

/** Two files use the fixture, and only one of them sees it being set up. */
function throughFixture(scope) {
  const test = testOf("import { observed } from './fixture.js';", 't.use(observed)');
  return route(test, {
    'b.test.ts': test,
    'fixture.ts': `import { fixture } from 'store-run';
      export const observed = fixture('observed', async () => String(await ${LAZY}), { scope: '${scope}' });`,
  });
}

const SNAPSHOT = '__snapshots__/a.test.ts.snap';
const snapshotOf = (word) =>
  `// Vitest Snapshot v1\n\nexports[\`observes 1\`] = \`"${word.startsWith('bad') ? word : 'kept'}"\`;\n`;
const toggle = (name, on, off) => (_, files) => ({ [name]: files[name] === on ? off : on });
const [ON, OFF] = [true, false].map((isOn) => `export const isOn = ${isOn};`);
const direct = testOf(STATIC, 'observe()');

export const DIRECT = { import: route(direct) };

export const ROUTES = {
  import: route(direct, {}, [comment('probe.ts')]),
  'two files': route(direct, { 'b.test.ts': direct }, [
    (word) => ({ 'b.test.ts': null, [`${word}.test.ts`]: direct }),
    write('a.test.ts', (word) => testOf(STATIC, `observe() + '${word}'`)),
  ]),
  'index file': route(testOf("import { observe } from './all.js';", 'observe()'), {
    'all.ts': "export * from './probe.js';",
  }),
  'import()': route(testOf('', LAZY)),
  'skipped by a module': route(
    testOf("import { isOn } from './switch.js';", LAZY, { options: '{ skip: !isOn }' }),
    { 'switch.ts': OFF },
    [toggle('switch.ts', ON, OFF)],
  ),
  'skipped by a variable': route(testOf('', LAZY, { options: '{ skip: !process.env.SWITCH_ID }' }), {}, [
    toggle('$SWITCH_ID', 'on', null),
  ]),
  snapshot: route(
    testOf(STATIC, 'observe()', { check: "expect('kept').toMatchSnapshot();" }),
    { [SNAPSHOT]: snapshotOf('first') },
    [write(SNAPSHOT, snapshotOf), () => ({ [SNAPSHOT]: null })],
  ),
  'worker fixture': throughFixture('worker'),
};

export const RUN_FIXTURE = { 'run fixture': throughFixture('run') };
