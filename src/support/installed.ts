import Module from 'node:module';
import { join, sep } from 'node:path';
import { readText } from './files.js';
import { foldersUpward, isFile } from './paths.js';

/** What we use of the API of Yarn Plug'n'Play. */
interface PlugAndPlay {
  resolveRequest(request: string, issuer: string, options: object): string | null;
  resolveToUnqualified(request: string, issuer: string): string | null;
}

export function plugAndPlayOf(folder: string): PlugAndPlay | undefined {
  return (Module as { findPnpApi?(path: string): PlugAndPlay | null }).findPnpApi?.(folder + sep) ?? undefined;
}

/** The places where a module in this folder may find `name` or `name/path`, whatever the package exports. */
export function installedPaths(specifier: string, folder: string): string[] {
  try {
    const path = plugAndPlayOf(folder)?.resolveToUnqualified(specifier, folder + sep);
    return path ? [path] : [...foldersUpward(folder)].map((one) => join(one, 'node_modules', specifier));
  } catch {
    return []; // Yarn refuses a package that is not a dependency.
  }
}

/** The package.json of the package that a module in this folder would get. */
export function installedManifest(name: string, folder: string): string | undefined {
  return installedPaths(`${name}/package.json`, folder).find(isFile);
}

/** The major version of the package that a module in this folder would get. NaN if there is none. */
export function installedMajor(name: string, folder: string): number {
  try {
    return parseInt((JSON.parse(readText(installedManifest(name, folder)!)) as { version: string }).version);
  } catch {
    return NaN;
  }
}
