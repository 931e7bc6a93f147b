// All that the transformers of a thread had read when they gave a result. A transformer may remember what it read for
// one file and use it for the next, so a result depends on all earlier reads too. Each record therefore holds only
// what is new, and names the record before it.
import { readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { VARIABLE_NAMES } from '../../protocol.js';
import { writeAtomically } from '../../support/files.js';
import { nativeRequire } from '../../support/library.js';
import { getOrCreate } from '../../support/maps.js';
import { withOriginals } from '../../support/originals.js';
import { OWN_FOLDER, isInPackage, listingOf } from '../../support/paths.js';
import { stateOf } from './input-state.js';
import type { Input } from './messages.js';

interface InputRecord {
  before: string | undefined;
  inputs: Input[];
}

export class InputRecords {
  readonly #folder: string | undefined;
  readonly #env: Record<string, string | undefined>;
  readonly #records = new Map<string, InputRecord | undefined>();
  readonly #verdicts = new Map<string, boolean>();
  readonly #states = new Map<string, string>();

  constructor(cacheFolder: string | undefined, env: Record<string, string | undefined>) {
    this.#folder = cacheFolder && join(cacheFolder, 'transformer-inputs');
    this.#env = env;
  }

  /** Files may have changed. Those of packages are taken to stay as they are for as long as the process does. */
  refresh(): void {
    this.#verdicts.clear();
    for (const key of this.#states.keys()) if (!isInPackage(key)) this.#states.delete(key);
  }

  /** Returns the name of the new record. */
  add(before: string | undefined, inputs: Input[]): string {
    const text = JSON.stringify({ before, inputs });
    const { createHash } = nativeRequire('node:crypto') as typeof import('node:crypto');
    const name = createHash('sha256').update(text).digest('hex').slice(0, 24);
    this.#records.set(name, { before, inputs });
    try {
      if (this.#folder) writeAtomically(join(this.#folder, name), text);
    } catch {
      // Without its record a result is not used again.
    }
    return name;
  }

  #read(name: string): InputRecord | undefined {
    return getOrCreate(this.#records, name, () => {
      try {
        return withOriginals(() => JSON.parse(readFileSync(join(this.#folder!, name), 'utf8')) as InputRecord);
      } catch {
        return undefined;
      }
    });
  }

  isUnchanged(last: string | null): boolean {
    if (last === null) return false;
    const unchecked: string[] = [];
    let name: string | undefined = last;
    for (; name && !this.#verdicts.has(name); name = this.#read(name)?.before) unchecked.push(name);
    let verdict = name === undefined || this.#verdicts.get(name)!;
    for (const one of unchecked.reverse()) {
      verdict &&= this.#read(one)?.inputs.every((input) => this.#isSame(input)) ?? false;
      this.#verdicts.set(one, verdict);
    }
    return verdict;
  }

  #isSame([kind, name, state]: Input): boolean {
    return state === getOrCreate(this.#states, `${kind} ${name}`, () => stateOf(kind, name, this.#env));
  }

  /** The inputs of the records that are not in `seen` yet. */
  inputsOf(last: string, seen: Set<string>): { paths: string[]; variables: string[] } {
    const [paths, variables]: [string[], string[]] = [[], []];
    for (let name: string | undefined = last; name && !seen.has(name); name = this.#read(name)?.before) {
      seen.add(name);
      for (const [kind, input] of this.#read(name)?.inputs ?? []) {
        if (kind.startsWith('variable')) variables.push(kind === 'variables' ? VARIABLE_NAMES : input);
        else if (!input.startsWith(OWN_FOLDER + sep)) paths.push(kind === 'listing' ? listingOf(input) : input);
      }
    }
    return { paths, variables };
  }
}
