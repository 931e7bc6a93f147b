// Gathers Mocha's options from its flags, MOCHA_OPTIONS, the .mocharc and package.json, in that order of rank.
import { join, resolve } from 'node:path';
import type * as Jsonc from 'jsonc-parser';
import type Yaml from 'yaml';
import { readText } from '../../../support/files.js';
import { library } from '../../../support/library.js';
import { parseNodeFlags, splitNodeOptions } from '../../../support/node-flags.js';
import { foldersUpward, isFile, projectPath } from '../../../support/paths.js';
import { UsageError, messageOf } from '../../../support/usage-error.js';
import { isRecord } from '../../../support/values.js';
import type { OldConfigRequest } from '../old-config.js';
import { ALIASES, MOCHA_OPTIONS } from './option-table.js';

export interface Setting {
  name: string;
  value: unknown;
  /** Where it is written, for messages. */
  place: string;
}

const RC_NAMES = ['cjs', 'js', 'mjs', 'yaml', 'yml', 'jsonc', 'json'].map((ending) => `.mocharc.${ending}`);

function settingOf(written: string, value: unknown, place: string): Setting {
  const dashed = written.length > 1 ? written.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`) : written;
  const positive = dashed.replace(/^no-/, '');
  const name = ALIASES.get(positive) ?? positive;
  if (!MOCHA_OPTIONS.has(name)) return { name: dashed, value, place };
  return { name, value: positive === dashed ? value : !value, place };
}

function fromFlags(args: string[], place: string): Setting[] {
  const settings: Setting[] = [];
  for (const rest = [...args]; rest.length > 0;) {
    const word = rest.shift()!;
    const [, dashes, written, inline] = /^(--?)([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (word === '--') continue;
    if (written === undefined) settings.push({ name: 'spec', value: word, place });
    else if (dashes === '-' && /^[a-z]{2,}$/i.test(written))
      rest.unshift(...[...written].map((letter) => `-${letter}`));
    else {
      const setting = settingOf(written, true, place);
      const kind = MOCHA_OPTIONS.get(setting.name)?.kind;
      const isSwitch = kind ? kind === 'switch' : parseNodeFlags([word, 'x'])[0]!.value !== 'x';
      const takesNext = isSwitch ? /^(?:true|false)$/.test(rest[0] ?? '') : setting.value === true;
      const value = inline ?? (takesNext ? rest.shift() : setting.value);
      settings.push({
        ...setting,
        value: isSwitch && /^(?:true|false)$/.test(String(value)) ? String(value) === 'true' : value,
      });
    }
  }
  return settings;
}

async function contentOf(request: OldConfigRequest, path: string, place: string): Promise<unknown> {
  request.dependOn(path);
  if (/\.[cm]?js$/.test(path)) {
    const exports = await request.importModule(path);
    return exports.default ?? { ...exports };
  }
  try {
    if (/\.ya?ml$/.test(path)) return library<typeof Yaml>('yaml').parse(readText(path)) ?? {};
    return JSON.parse(library<typeof Jsonc>('jsonc-parser').stripComments(readText(path)));
  } catch (error) {
    throw new UsageError(`Cannot read ${place}: ${messageOf(error)}`);
  }
}

async function fromFile(request: OldConfigRequest, path: string | undefined): Promise<Setting[]> {
  if (path === undefined) return [];
  const name = projectPath(request.root, path);
  const content = await contentOf(request, path, name);
  const isManifest = path.endsWith('package.json');
  const options = isManifest && isRecord(content) ? (content.mocha ?? {}) : content;
  const place = isManifest ? `the "mocha" key of ${name}` : name;
  if (!isRecord(options)) throw new UsageError(`${place} must give an object of Mocha's options.`);
  return Object.entries(options).flatMap(([key, value]) => (value == null ? [] : settingOf(key, value, place)));
}

/** The first setting of a name wins, except that lists add up. */
export async function loadSettings(request: OldConfigRequest): Promise<Setting[]> {
  const { root, args, file } = request;
  const given = [
    // Of two flags, the later one wins.
    ...fromFlags(args, 'the test script').reduce<Setting[]>(
      (all, one) => (MOCHA_OPTIONS.get(one.name)?.kind === 'list' ? [...all, one] : [one, ...all]),
      [],
    ),
    ...fromFlags(splitNodeOptions(process.env.MOCHA_OPTIONS), 'MOCHA_OPTIONS'),
  ];
  const pathOf = (flag: string, names: string[]): string | undefined => {
    const named = given.find(({ name }) => name === flag)?.value;
    if (named !== undefined) return named === false ? undefined : resolve(root, String(named));
    const paths = [...foldersUpward(root)].flatMap((folder) => names.map((name) => join(folder, name)));
    return paths.find((path) => (request.dependOn(path), isFile(path)));
  };
  const paths = new Set([file ?? pathOf('config', RC_NAMES), pathOf('package', ['package.json'])]);
  for (const path of paths) given.push(...(await fromFile(request, path)));
  return given;
}
