// Reads the folders of the releases, and makes projects of them.
import { readFileSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { join, sep } from 'node:path';
import { CHECKOUT, project, start } from '../support/project.js';

export const RELEASES = readdirSync(import.meta.dirname, { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => name);

export const storedPath = (...parts) => join(import.meta.dirname, ...parts);
export const readStored = (...parts) => JSON.parse(readFileSync(storedPath(...parts), 'utf8'));

/** Gives the text of each file in a folder, by its path. */
export function readFolder(folder) {
  const names = readdirSync(folder)
    .filter((name) => name !== 'node_modules')
    .flatMap((name) =>
      statSync(join(folder, name)).isDirectory()
        ? readdirSync(join(folder, name), { recursive: true }).map((inner) => join(name, inner))
        : [name],
    )
    .filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(names.map((name) => [name.replaceAll(sep, '/'), readFileSync(join(folder, name), 'utf8')]));
}

/** A project in which `store-run`, both the package and the command, is the build of `checkout`. */
export function projectOn(checkout, files) {
  const bytes = Object.entries(files).map(([name, text]) => [name, Buffer.from(text)]);
  const made = project(Object.fromEntries(bytes)).link('@types/node');
  symlinkSync(checkout, made.path('node_modules/store-run'), 'junction');
  const bin = join(checkout, 'bin', 'store-run.js');
  made.start = (args = [], options) => start(process.execPath, [bin, ...args], { cwd: made.root, ...options });
  return made;
}

export function storedProject(release, name, checkout = CHECKOUT) {
  return projectOn(checkout, readFolder(storedPath(release, name)));
}
