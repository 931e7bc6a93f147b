// Finds packages under Yarn Plug'n'Play, where only Yarn knows which package a folder may use and where it is.
import { sep } from 'node:path';
import { plugAndPlayOf } from '../../support/installed.js';

/** Returns undefined if Yarn does not manage the folder, or finds the package but not the file, which may be a `.ts`. */
export function findWithYarn(
  specifier: string,
  folder: string,
  conditions: string[],
  extensions: string[],
): { path?: string; error?: string } | undefined {
  const yarn = plugAndPlayOf(folder);
  if (!yarn) return undefined;
  try {
    return {
      path: yarn.resolveRequest(specifier, folder + sep, { conditions: new Set(conditions), extensions }) ?? undefined,
    };
  } catch (error) {
    const { pnpCode, message } = error as Error & { pnpCode?: string };
    return pnpCode === 'QUALIFIED_PATH_RESOLUTION_FAILED' ? undefined : { error: message.split('\n')[0] };
  }
}
