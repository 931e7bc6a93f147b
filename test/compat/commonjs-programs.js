// Generates small programs in which it shows how a compiler makes CommonJS: import cycles, every form of import and
// export, assignments, spies and mocks. Each test file writes what it saw to a file of the folder in SEEN.
function randomOf(seed) {
  let state = seed * 2654435761 + 1;
  return (count) => Math.floor(((state = (state * 1103515245 + 12345) % 2147483648) / 2147483648) * count);
}

const exportForms = (n) => [
  [`v${n}`, `export const v${n} = 'v${n}';`],
  [`f${n}`, `export function f${n}() { return 'f${n}'; }`],
  [`a${n}`, `export const a${n} = () => 'a${n}', b${n} = { a${n} };`],
  [`l${n}`, `export let l${n} = 1; l${n}++; [l${n}] = [l${n} + 1];`],
  [`C${n}`, `export class C${n} {}`],
  [`d${n}`, `export const { d${n}, e${n} = d${n} } = { d${n}: 4 };`],
  [`r${n}`, `let r${n} = 1; export { r${n}, r${n} as s${n} }; ({ r${n} } = { r${n}: 2 });`],
  [`g${n}`, `export { g${n} }; const g${n} = () => 'g${n}';`],
];
const DEFAULTS = ['export default 7;', 'export default function named() {}', 'export default class Named {}', ''];

function moduleText(n, count, names, random) {
  const [lines, reads] = [[], []];
  for (let at = 0; at < 3; at++) {
    const other = random(count + 1);
    const [from, name] = other === count ? [`'../plain.cjs'`, 'plain'] : [`'./m${other}'`, names[other][0][0]];
    const local = `i${at}`;
    const [text, isRead] = [
      [`import { ${name} as ${local} } from ${from};`, true],
      [`import * as ${local} from ${from};`, true],
      [`import ${local} from ${from};`, true],
      [`import ${local}, { ${name} as j${at} } from ${from}; see('j', () => j${at});`, true],
      [`import { ${name} as ${local} } from ${from}; export { ${local} as again${n}${at} };`, true],
      [`import ${from};`],
      [`export * from ${from};`],
      [`export * as all${n}${at} from ${from};`],
      [`export { ${name} as via${n}${at} } from ${from};`],
    ][random(9)];
    if (other === n) continue;
    lines.push(text + (isRead ? ` see('m${n} ${local}', () => ${local});` : ''));
    if (isRead) reads.push(local);
  }
  for (const line of [...names[n].map(([, text]) => text), DEFAULTS[random(4)], `see('in m${n}', () => 0);`])
    lines.splice(random(lines.length + 1), 0, line);
  return [...lines, `export const read${n} = () => [${[...reads, ...names[n].map(([name]) => name)]}];`].join('\n');
}

const SEE = `
  const show = (value, depth) => {
    if (typeof value === 'function') return value._isMockFunction ? 'spy' : 'function';
    if (typeof value !== 'object' || value === null) return String(value);
    if (depth === 0) return 'object';
    const read = (key) => { try { return show(value[key], depth - 1); } catch { return 'throws'; } };
    return Object.keys(value).sort().map((key) => key + ':' + read(key)).join();
  };
  globalThis.seen = [];
  globalThis.see = (label, read) => {
    try { seen.push(label + ' ' + show(read(), 1)); } catch { seen.push(label + ' throws'); }
  };`;

export function commonJsPrograms(count, ending) {
  const files = { 'see.cjs': SEE, 'plain.cjs': `module.exports = { plain() {}, other: 2 };` };
  for (let seed = 1; seed <= count; seed++) {
    const random = randomOf(seed);
    const size = 2 + random(3);
    const names = Array.from({ length: size }, (_, n) =>
      exportForms(n).filter((_form, at) => at === (seed + n) % 8 || random(3) === 0),
    );
    for (let n = 0; n < size; n++) files[`p${seed}/m${n}.${ending}`] = moduleText(n, size, names, random);
    const mock = [
      '',
      `see('before', () => 0); const LIMIT = 5; jest.mock('./m1', () => { globalThis.see('limit', () => LIMIT); return {}; });`,
      `const mockValue = [1]; jest.mock('./m1', () => { globalThis.see('value', () => mockValue); return { default: 1 }; });`,
    ][random(3)];
    const lines = [`import * as m0 from './m0';`, `see('test', () => 0);`];
    lines.splice(random(3), 0, mock);
    files[`p${seed}/a.test.${ending}`] = `${lines.join('\n')}
      it('p${seed}', async () => {
        see('m0', () => m0);
        see('read', () => m0.read0());
        for (const name of ['f0', 'a0', 'g0']) if (m0[name]) see('spy', () => jest.spyOn(m0, name));
        see('spied', () => m0.read0());
        const later = await import('../plain.cjs');
        see('later', () => later);
        require('fs').writeFileSync(process.env.SEEN + '/p${seed}', seen.join('\\n'));
      });`;
  }
  return files;
}
