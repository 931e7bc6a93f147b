// Finds the project's copy of jsdom or happy-dom.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { FileSession } from '../../store/session.js';
import type { DomRequest } from './types.js';

function resolveFrom(path: string, name: string): string | undefined {
  try {
    return createRequire(path).resolve(name);
  } catch {
    return undefined;
  }
}

/** A package such as jest-environment-jsdom has its own copy of the library, which under pnpm is the only one. */
export function findLibrary({ library, wrapper, habits }: DomRequest, file: FileSession): string {
  const starts = [file.path, join(file.settings.projectRoot, 'package.json')];
  const wrappers = starts.flatMap(
    (start) => resolveFrom(start, `${wrapper}/package.json`) ?? resolveFrom(start, wrapper) ?? [],
  );
  for (const start of habits.libraryComesFrom === 'wrapper' ? [...wrappers, ...starts] : [...starts, ...wrappers]) {
    const path = resolveFrom(start, library);
    if (path) return path;
  }
  throw new Error(
    `${file.name} needs a DOM from "${library}", which is not installed. Add it to your devDependencies.`,
  );
}
