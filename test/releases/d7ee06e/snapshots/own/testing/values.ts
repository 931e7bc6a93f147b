import { Store, expect, mock } from 'store-run';

const vary = (value: unknown): any => (process.env.CHANGED ? `changed ${typeof value}` : value);
const fail = () => {
  throw new RangeError(vary('out of "range"'));
};
const circle: any = { name: 'circle' };
circle.self = circle;

const values = {
  primitives: [undefined, null, true, -0, NaN, 1e21, 10n, Symbol('s'), ''],
  'text with `ticks`, ${holes} and \\': 'a `b` ${c} \\ "d" \'e\'',
  'two\nlines': 'one\n  two\r\n\nthree ',
  'é 🍵 > 10': { z: 1, a: { 10: [], 9: {} }, 'é 🍵': [, 1] },
  collections: [new Map([[{ k: 1 }, new Set([2])]]), new Uint8Array([1]), Buffer.from('a'), new WeakMap()],
  objects: [new Date(0), /a\/b/gi, new TypeError('bad'), new (class Point { x = 1 })(), Object.create(null), circle],
  functions: [function named() {}, { toJSON: () => 'as JSON' }, mock.fn()],
};
for (const [name, value] of Object.entries(values)) Store(name, () => expect(vary(value)).toMatchSnapshot());

Store('many', () => {
  for (let count = 1; count <= 11; count++) expect(vary(count)).toMatchSnapshot();
});
Store('hint', () => expect(vary(1)).toMatchSnapshot('a hint'));
Store('shape', () => expect({ at: new Date(), id: vary(1) }).toMatchSnapshot({ at: expect.any(Date) }));
Store('thrown', () => expect(fail).toThrowErrorMatchingSnapshot());
Store('inline', () => {
  expect(vary({ text: 'a `b` ${c} \\', lines: 'one\ntwo', list: [1] })).toMatchInlineSnapshot(`
    {
      "lines": "one
    two",
      "list": [
        1,
      ],
      "text": "a \`b\` \${c} \\",
    }
  `);
});
Store('inline word', () => {
  expect(vary('tea')).toMatchInlineSnapshot(`"tea"`);
});
Store('inline thrown', () => {
  expect(fail).toThrowErrorMatchingInlineSnapshot(`[RangeError: out of "range"]`);
});
Store('file', () => expect(vary('<p>é</p>\n\n  `text`\n')).toMatchFileSnapshot('files/page.html'));
Store('file of an object', () => expect(vary({ a: [1] })).toMatchFileSnapshot('files/object.txt'));

@Store('suite')
export class Suite {
  @Store('method')
  method() {
    expect(vary([1])).toMatchSnapshot();
  }
}
