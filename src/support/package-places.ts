// The paths on which it depends where a package, or a path with symbolic links, leads.
import { lstatSync, realpathSync } from 'node:fs';
import { basename, join, parse, sep } from 'node:path';
import { foldersUpward, statOf } from './paths.js';

export interface Places {
  /** Where the package was looked for in vain, the links to it, and its manifest. */
  paths: string[];
  /** Its real path. */
  folder?: string;
}

export function nameOf(specifier: string): string {
  return /^(?:@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? specifier;
}

/** The symbolic links on the way along a path, each in the real path of its folder. `realStart` is known to have none. */
export function linksOn(path: string, realStart = ''): string[] {
  const links: string[] = [];
  let reached = realStart && path.startsWith(realStart + sep) ? realStart : parse(path).root;
  try {
    for (const name of path.slice(reached.length).split(sep).filter(Boolean)) {
      reached = join(reached, name);
      if (!lstatSync(reached).isSymbolicLink()) continue;
      links.push(reached);
      reached = realpathSync.native(reached);
    }
  } catch {
    // The path ends here.
  }
  return links;
}

export function placesOfPackage(name: string, from: string, searchPaths: string[] = []): Places {
  const paths: string[] = [];
  const above = [...foldersUpward(from)].filter((one) => basename(one) !== 'node_modules');
  for (const modules of [...above.map((one) => join(one, 'node_modules')), ...searchPaths]) {
    const place = join(modules, name);
    if (statOf(place)?.isDirectory()) {
      const folder = realpathSync.native(place);
      return { paths: [...paths, ...(folder === place ? [] : linksOn(place)), join(folder, 'package.json')], folder };
    }
    paths.push(place);
  }
  return { paths };
}
