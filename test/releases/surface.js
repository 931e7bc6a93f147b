// Lists all that a build offers by name, as a user of the package sees it.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { projectOn } from './stored.js';

/** It runs as a test, because `expect`, `mock` and `vi` have their members only there. */
const probe = (modules) => `
import { writeFileSync } from 'node:fs';
import { Store } from 'store-run';

const keysOf = (value) => Object.keys(value).filter((key) => !key.startsWith('_'));

Store('lists the exports', async () => {
  const found = { exports: [], members: [] };
  for (const module of ${JSON.stringify(modules)}) {
    for (const [name, value] of Object.entries(await import(module))) {
      found.exports.push(module + ': ' + name);
      // This object is a library's, with its inner parts. Its type lists the members that are public.
      if (name === 'testdeck') continue;
      found.members.push(...keysOf(value).map((key) => module + ': ' + name + '.' + key));
      if (name === 'mock') found.members.push(...keysOf(value.timers).map((key) => module + ': mock.timers.' + key));
    }
  }
  writeFileSync('found.json', JSON.stringify(found));
});
`;

/** A worker has its own copy of each module, so a plain import has to be checked as well. */
async function plainExportsOf(made, modules) {
  const script = `for (const module of ${JSON.stringify(modules)})
    for (const name of Object.keys(await import(module))) console.log(module + ': ' + name);`;
  const { code, stdout, stderr } = await made.node(['--input-type=module', '--eval', script]);
  assert.equal(code, 0, stderr);
  return stdout.trim().split('\n');
}

function declarationsOf(made, modules) {
  made.write({ 'modules.ts': modules.map((module) => `import '${module}';`).join('\n') });
  const options = { module: ts.ModuleKind.NodeNext, lib: ['lib.es2022.d.ts'], types: [], strict: true };
  const program = ts.createProgram([made.path('modules.ts')], options);
  const checker = program.getTypeChecker();
  const found = { types: [], typeMembers: [] };
  for (const { moduleSpecifier } of program.getSourceFile(made.path('modules.ts')).statements) {
    for (const exported of checker.getExportsOfModule(checker.getSymbolAtLocation(moduleSpecifier))) {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      const name = `${moduleSpecifier.text}: ${exported.name}`;
      const isType = symbol.flags & ts.SymbolFlags.Type;
      const type = isType ? checker.getDeclaredTypeOfSymbol(symbol) : checker.getTypeOfSymbol(symbol);
      found.types.push(name);
      for (const part of type.isUnion() ? type.types : [type]) {
        if (part.isStringLiteral()) found.typeMembers.push(`${name} '${part.value}'`);
        else found.typeMembers.push(...part.getProperties().map((member) => `${name}.${member.name}`));
      }
    }
  }
  return found;
}

function commandLineOf(help) {
  const all = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
  return {
    commands: all(help, /^ +store-run ([a-z]+)/gm),
    flags: all(help, /^ +(?:-\w, )?(--[\w-]+)/gm),
    shortFlags: all(help, /^ +(-\w, --[\w-]+)/gm),
    exitCodes: all(help.slice(help.indexOf('Exit codes')), /\b(\d+)\b/g),
  };
}

export async function surfaceOf(checkout) {
  const manifest = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));
  const entries = Object.keys(manifest.exports).map((path) => manifest.name + path.slice(1));
  const modules = entries.filter((entry) => manifest.exports[entry.replace(manifest.name, '.')].types);
  const made = projectOn(checkout, { 'testing/probe.ts': probe(modules) });
  const [probed, help] = await Promise.all([made.run(), made.run(['--help'])]);
  assert.equal(probed.code, 0, probed.stdout + probed.stderr);
  const { exports, members } = JSON.parse(made.read('found.json'));
  assert.deepEqual((await plainExportsOf(made, modules)).sort(), exports.sort(), 'A worker sees other exports.');
  const lists = {
    bins: Object.keys(manifest.bin),
    entries,
    exports,
    members,
    ...declarationsOf(made, modules),
    ...commandLineOf(help.stdout),
  };
  return Object.fromEntries(Object.entries(lists).map(([kind, names]) => [kind, [...new Set(names)].sort()]));
}
