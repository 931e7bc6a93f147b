// Each page, and each recipe, is a project: a code block whose first line is a path becomes that file. It has to
// type-check and to pass, or else to print what the page says that it prints.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, test } from 'node:test';
import { CHECKOUT, project, start, waitFor } from './support/project.js';

const PAGES = ['README.md', ...readdirSync(join(CHECKOUT, 'docs')).map((name) => `docs/${name}`)];
const RECIPES = 'docs/recipes.md';
const PACKAGES = ['@electric-sql/pglite', 'reflect-metadata'];
const ANY_TEST =
  "import { Store } from 'store-run'; import { one } from '../src/one.js'; Store('any', () => void one());";
const textOf = (page) => readFileSync(join(CHECKOUT, page), 'utf8');
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replaceAll(/[^\w -]/g, '')
    .replaceAll(' ', '-');

function blocksOf(text) {
  return [...text.matchAll(/^```(\w*)\n([^]*?)^```/gm)].map(([, language, code]) => ({ language, code }));
}

function filesOf(text) {
  const files = blocksOf(text).flatMap(({ language, code }) => {
    const [firstLine, path] = /^(?:\/\/|#) (\S+)\n/.exec(code) ?? [];
    assert.ok(path || !/^[jt]sx?$/.test(language), `This block has no path:\n${code}`);
    // JSON has no comments.
    return path ? [[path, path.endsWith('.json') ? code.slice(firstLine.length) : code]] : [];
  });
  return Object.fromEntries(files);
}

/** The arguments of each `npx store-run` in the shell blocks. */
function commandsOf(text) {
  return blocksOf(text)
    .filter(({ language }) => language === 'sh')
    .flatMap(({ code }) => [...code.matchAll(/^npx store-run([^#\n]*)/gm)])
    .map(([, args]) => args.split(' ').filter(Boolean));
}

/** Times differ from run to run, and so does the column at which a loop is stopped. */
function withoutChance(output) {
  return output
    .replaceAll(/(?<=[(,] ?|in )[\d.]+ m?s(?=\)|$)/gm, 'TIME')
    .replaceAll(/(\.ts:\d+):\d+$/gm, '$1')
    .replaceAll(/\| +\^$/gm, '| ^')
    .replaceAll(/ +$/gm, '')
    .trim();
}

const SAMPLES = PAGES.flatMap((page) => {
  const parts = page === RECIPES ? textOf(page).split(/^## /m) : [textOf(page)];
  return parts.map((text) => {
    const name = page === RECIPES ? `${page}/${anchorOf(text.split('\n')[0])}` : page;
    return { page, name, text, files: filesOf(text) };
  });
}).filter(({ files }) => Object.keys(files).length > 0);

async function assertPasses({ page, text, files }) {
  const names = Object.keys(files);
  const hasTests = names.some((name) => /(?:^|\/)testing\//.test(name));
  const app = project({
    ...files,
    ...(!hasTests && { 'testing/cart.ts': ANY_TEST, 'src/one.ts': 'export const one = () => 1;' }),
  }).link(...PACKAGES);
  const reporters = names.filter((name) => name.includes('reporter')).flatMap((name) => ['--reporter', name]);
  const commands = page === RECIPES ? commandsOf(text) : [];
  if (commands.length === 0) commands.push([...reporters, ...(page.endsWith('ci.md') ? ['--coverage'] : [])]);
  for (const args of commands) {
    const { report, code } = await app.report(args);
    assert.deepEqual([code, report.summary.passed > 0], [0, true], JSON.stringify(report, null, 1));
    if (page === RECIPES) assert.deepEqual(report.warnings, []);
  }
  for (const script of names.filter((name) => name.endsWith('.js'))) {
    const result = await app.link('store-run').node([script]);
    assert.equal(result.code, 0, result.stderr);
  }
}

/** Follows the recipe's steps in `node inspect`. */
async function assertDebugs({ text, files }, t) {
  const run = project(files).start(commandsOf(text)[0], { env: { NODE_OPTIONS: '--inspect-port=0' } });
  t.after(() => run.child.kill());
  const address = await waitFor(() => /ws:\/\/(127\.0\.0\.1:\d+)\//.exec(run.output.stderr)?.[1]);
  const { child, output } = start(process.execPath, ['inspect', address]);
  t.after(() => child.kill());
  const steps = [
    [/in \S*total\.ts:[^]*debug> $/, 'cont'],
    [/^> *\d+ +debugger;[^]*debug> $/m, 'exec total'],
    [/\b7\n/, 'cont'],
  ];
  for (const [prompt, command] of steps) {
    await waitFor(
      () => prompt.test(output.stdout),
      () => `${prompt} in ${output.stdout}`,
    );
    output.stdout = '';
    child.stdin.write(`${command}\n`);
  }
  assert.equal((await run.ended).code, 0);
}

async function assertPrints({ files }, shown) {
  const { stdout } = await project(files).run();
  assert.equal(withoutChance(`$ npx store-run\n${stdout}`), withoutChance(shown));
}

describe('the docs', { concurrency: 2 }, () => {
  test('every block type-checks', async () => {
    const files = SAMPLES.flatMap((sample) =>
      Object.entries(sample.files).map(([name, code]) => [`${sample.name}/${name}`, code]),
    );
    const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', noEmit: true, skipLibCheck: true };
    const all = project({ ...Object.fromEntries(files), 'tsconfig.json': { compilerOptions } }).link(
      'store-run',
      '@types/node',
      ...PACKAGES,
    );
    const { code, stdout } = await all.node([join(CHECKOUT, 'node_modules/typescript/bin/tsc')]);
    assert.equal(code, 0, stdout);
  });

  for (const sample of SAMPLES) {
    const shown = blocksOf(sample.text).find(({ code }) => code.startsWith('$ npx store-run\n'));
    if (shown) test(`the code of ${sample.name} prints what it shows`, () => assertPrints(sample, shown.code));
    else if (sample.page === RECIPES && sample.text.includes('--inspect-brk'))
      test(`the steps of ${sample.name} work`, (t) => assertDebugs(sample, t));
    else test(`the code of ${sample.name} runs`, () => assertPasses(sample));
  }

  test('every link leads to a file, and to a heading in it', () => {
    const links = PAGES.flatMap((page) =>
      [...textOf(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]+))?\)/g)].map(([, path, anchor]) => ({
        page,
        target: path ? join(dirname(page), path) : page,
        anchor,
      })),
    );
    const anchorsOf = (page) => [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) => anchorOf(heading));
    const leadsSomewhere = ({ target, anchor }) =>
      existsSync(join(CHECKOUT, target)) && (!anchor || anchorsOf(target).includes(anchor));
    assert.ok(links.length > 0);
    assert.deepEqual(
      links.filter((link) => !leadsSomewhere(link)),
      [],
    );
  });
});
