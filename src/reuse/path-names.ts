// Names paths in a way that holds in another checkout.
import { isAbsolute, join, parse, resolve, sep } from 'node:path';
import { foldersUpward, projectPath, statOf } from '../support/paths.js';

export class PathNames {
  readonly #root: string;
  readonly #prefix: string;
  #top: string | undefined;

  constructor(root: string) {
    this.#root = root;
    this.#prefix = join(root, sep);
  }

  /** The repository or workspace, all of which moves with the root. */
  #findTop(): string {
    const folders = [...foldersUpward(this.#root)];
    const having = (name: string) => (folder: string) => statOf(join(folder, name));
    return join(folders.find(having('.git')) ?? folders.findLast(having('package.json')) ?? this.#root, sep);
  }

  /** A test may have reached a path outside the repository from the root or by its full name, so both are given. */
  namesOf(path: string): string[] {
    const name = projectPath(this.#root, path) || '.';
    if (path.startsWith(this.#prefix) || (path + sep).startsWith((this.#top ??= this.#findTop()))) return [name];
    const firstFolderOf = (one: string): string => one.slice(0, (one + sep).indexOf(sep, parse(one).root.length));
    return firstFolderOf(path) === firstFolderOf(this.#root) ? [path, name] : [path];
  }

  pathOf(name: string): string {
    return sep === '/' && name[0] !== '.' && !isAbsolute(name) ? this.#prefix + name : resolve(this.#root, name);
  }
}
