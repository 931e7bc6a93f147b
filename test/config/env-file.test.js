import { test } from 'node:test';
import { project } from '../support/project.js';

const LINES = [
  ['  '],
  ['AFTER_SPACES=1', '1'],
  ['  # HIDDEN=1'],
  ['\tINDENTED = two words # A comment.', 'two words'],
  ['EMPTY= ', ''],
  ['export  EXPORTED="a # b\\nc"', 'a # b\nc'],
  ['not an assignment'],
  ["LINES='a\nINSIDE=b'", 'a\nINSIDE=b'],
  ['OBJECT={"a":"b=c"}', '{"a":"b=c"}'],
];

test('an env file is read as people write it, with any line end', async () => {
  const ends = ['\n', '\r\n', '\r'];
  const numbered = (text, index) => text.replace(/[A-Z_]{2,}/g, `V_$&_${index}`);
  const text = LINES.map(([line]) => line).join('\n');
  const expected = ends.flatMap((_, index) =>
    LINES.filter((line) => line.length > 1).map((line) => {
      const [assignment, value] = line.map((part) => numbered(part, index));
      return [/V_\w+/.exec(assignment)[0], value];
    }),
  );
  await project({
    'package.json': { type: 'module', 'store-run': { envFile: ends.map((_, index) => `${index}.env`) } },
    ...Object.fromEntries(ends.map((end, index) => [`${index}.env`, numbered(text, index).replaceAll('\n', end)])),
    'testing/variables.ts': `
      import assert from 'node:assert/strict';
      import { Store } from 'store-run';
      const found = Object.entries(process.env).filter(([name]) => name.startsWith('V_'));
      Store('variables', () => assert.deepEqual(found.sort(), ${JSON.stringify(expected.sort())}));`,
  }).passes(1);
});
