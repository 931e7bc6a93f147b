// One input of a test file with the hash of its content, as a text, so that equal inputs are checked and stored once.
import { jsonWithoutRoot } from '../history/settings-hash.js';
import { ALL_VARIABLES, VARIABLE_NAMES, type RunSettings } from '../protocol.js';
import { MACHINE_FACTS, machineFact } from '../support/machine-facts.js';
import { folderBehind } from '../support/paths.js';
import { MISSING } from './file-digests.js';
import { hashOf } from './hash.js';

/** A `file` counts by its bytes, and a `module` by its compiled code. */
export type InputKind = 'file' | 'module' | 'variable';
export type Input = `${InputKind}\0${string}\0${string}`;

export function inputOf(kind: InputKind, name: string, digest: string): Input {
  return `${kind}\0${name}\0${digest}`;
}

export function partsOf(input: Input): [kind: InputKind, name: string, digest: string] {
  return input.split('\0') as [InputKind, string, string];
}

/** A value may be a secret, so only its hash is kept. */
export function digestOfVariable(name: string, { env, root }: RunSettings): string {
  if (name === VARIABLE_NAMES)
    return hashOf(
      Object.keys(env)
        .filter((one) => env[one] !== undefined)
        .sort()
        .join('='),
    );
  const fact = machineFact(name);
  if (fact !== undefined) return hashOf(fact);
  const spelled = (one: string): string => (process.platform === 'win32' ? one.toUpperCase() : one);
  const found = Object.entries(env)
    .filter(([one, value]) => value !== undefined && (name === ALL_VARIABLES || spelled(one) === spelled(name)))
    .sort(([one], [other]) => (one < other ? -1 : 1));
  return found.length === 0 ? MISSING : hashOf(jsonWithoutRoot(found, root));
}

export function describeChange(input: Input, now: string | undefined): string {
  const [kind, name, before] = partsOf(input);
  if (kind === 'variable' && name === VARIABLE_NAMES)
    return 'a variable was added or removed, and it lists their names';
  if (kind === 'variable' && Object.hasOwn(MACHINE_FACTS, name)) return `the answer of ${name} changed`;
  if (kind === 'variable')
    return name === ALL_VARIABLES ? 'a variable changed, and it lists them all' : `the variable ${name} changed`;
  if (name.endsWith('*')) return `the content of the folder ${folderBehind(`./${name}`)!.replace(/^\.\//, '')} changed`;
  return `${name} ${before === MISSING ? 'was added' : now === MISSING ? 'was removed' : 'changed'}`;
}
