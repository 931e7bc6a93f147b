// The copy of TypeScript that the build puts in dist/. The project's own may be missing, or have no API.
import { join } from 'node:path';
import type TypeScript from 'typescript';
import { readText } from '../../support/files.js';
import { library } from '../../support/library.js';
import { OWN_FOLDER } from '../../support/paths.js';

/** What we use beyond the public API. The copy is our own, so these cannot change under us. */
interface Internals {
  bindSourceFile(file: TypeScript.SourceFile, options: TypeScript.CompilerOptions): void;
}

export const typescript = (): typeof TypeScript & Internals => library('./typescript.cjs');

export type LibName = 'esnext' | 'iterator' | 'dom';

export function libPath(name: LibName): string {
  return join(OWN_FOLDER, `typescript-lib.${name}.d.ts`);
}

export function libText(name: LibName): string {
  return library(libPath(name), readText);
}
