// A folder of a generated project, with tests that depend on nothing in the other folders. So one run can judge an edit
// to each island, and no edit hides another.
import { mkdirSync, readdirSync, rmdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';

const isVariable = (name) => name.startsWith('$');
const textOf = (content) => (typeof content === 'string' ? content : JSON.stringify(content));

function removeWithEmptyFolders(path) {
  rmSync(path);
  for (let folder = dirname(path); readdirSync(folder).length === 0; folder = dirname(folder)) rmdirSync(folder);
}

export class Island {
  /** The present files and variables. */
  #files = {};
  /** The earlier states in which its tests passed. */
  #passed = [];
  #isFailing = false;
  log = [];

  constructor({ root, env, id, name, input, route }) {
    Object.assign(this, { root, env, id, name, input, route, folder: `islands/${id}` });
    this.#become({ 'probe.ts': input.probe, ...input.files, ...route.files });
  }

  /** Returns the names that changed. */
  #become(files) {
    const before = this.#files;
    const changed = Object.keys({ ...before, ...files }).filter((name) => textOf(before[name]) !== textOf(files[name]));
    const withId = (text) => text.replaceAll('_ID', `_${this.id}`);
    for (const name of changed.filter((one) => !(one in files))) {
      if (isVariable(name)) delete this.env[withId(name.slice(1))];
      else removeWithEmptyFolders(join(this.root, this.folder, name));
    }
    for (const name of changed.filter((one) => one in files)) {
      if (isVariable(name)) {
        this.env[withId(name.slice(1))] = files[name];
        continue;
      }
      const path = join(this.root, this.folder, name);
      mkdirSync(dirname(path), { recursive: true });
      if (files[name].linkTo) {
        rmSync(path, { force: true });
        symlinkSync(files[name].linkTo, path);
      } else writeFileSync(path, withId(textOf(files[name])));
    }
    this.#files = files;
    return changed;
  }

  #edited(edit, word) {
    const patch = Object.entries(edit(word, this.#files)).map(([name, content]) => [posix.normalize(name), content]);
    const files = Object.entries({ ...this.#files, ...Object.fromEntries(patch) }).filter(([, one]) => one !== null);
    const isFileAndFolder = files.some(([name]) => files.some(([other]) => other.startsWith(`${name}/`)));
    return isFileAndFolder ? this.#files : Object.fromEntries(files);
  }

  noteVerdict(isFailing) {
    this.#isFailing = isFailing;
    if (!isFailing && !this.#passed.includes(this.#files)) this.#passed.push(this.#files);
  }

  /** Makes one edit, and returns whether git can see it. A failing island is mostly restored, as only a pass is reused. */
  edit(random, number) {
    for (;;) {
      const word = `${random.below(3) === 0 ? 'bad' : 'fine'}${number}`;
      const isUndo = this.#passed.length > 0 && random.below(10) < (this.#isFailing ? 8 : 1);
      const { edits } = this.route.edits.length > 0 && random.below(4) === 0 ? this.route : this.input;
      const changed = this.#become(isUndo ? random.pick(this.#passed) : this.#edited(random.pick(edits), word));
      if (changed.length === 0) continue;
      this.log.push(`${isUndo ? 'undo' : word}: ${changed.map((name) => (name in this.#files ? name : `-${name}`))}`);
      const isIgnored = (name) => isVariable(name) || name.includes('node_modules/');
      return !changed.some(isIgnored) || changed.some((name) => name.endsWith('package-lock.json'));
    }
  }
}
