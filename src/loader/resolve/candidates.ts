// The paths and files that a specifier may stand for, in the order in which they are tried.
import { extname, isAbsolute, join, resolve } from 'node:path';
import type { CompilerOptions } from '../config/tsconfig.js';
import type { ViteResolution } from './options.js';

export const SCRIPTS = ['.js', '.json', '.node', '.mjs', '.cjs', '.jsx'];
export const TYPESCRIPT = ['.ts', '.tsx', '.mts', '.cts'];
export const SOURCES_OF: Record<string, string[]> = {
  '.js': ['.ts', '.tsx', '.jsx'],
  '.jsx': ['.tsx'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
};

export function isPath(specifier: string): boolean {
  return /^\.\.?(?:[\\/]|$)/.test(specifier) || isAbsolute(specifier);
}

/**
 * The files that a path may stand for. A TypeScript importer tries TypeScript first, so that stale build output is not
 * picked, unless a config gives the order.
 */
export function fileCandidates(path: string, isFromTypeScript: boolean, firstEndings?: string[]): string[] {
  const prefersTypeScript = isFromTypeScript && !firstEndings;
  const extension = extname(path);
  const stem = path.slice(0, path.length - extension.length);
  const sources = SOURCES_OF[extension]?.map((source) => stem + source);
  const usual = prefersTypeScript ? [...TYPESCRIPT, ...SCRIPTS] : [...SCRIPTS, ...TYPESCRIPT];
  const endings = firstEndings ? [...new Set([...firstEndings, ...usual])] : usual;
  const exact = !sources ? [path] : prefersTypeScript ? [sources[0]!, path, ...sources.slice(1)] : [path, ...sources];
  return [...exact, ...endings.map((ending) => path + ending), `${sources ? stem : path}.d.ts`];
}

/** To Vite, `/src/main.ts` is also a path from the root, or from the folder of public files. */
export function rootedPaths(specifier: string, { root, publicFolder }: ViteResolution): string[] {
  if (specifier.startsWith('/@fs/')) return [resolve(specifier.slice('/@fs'.length))];
  if (!specifier.startsWith('/') || specifier.startsWith(root)) return [];
  return [join(root, specifier), ...(publicFolder ? [join(publicFolder, specifier)] : [])];
}

export function mappedPaths(specifier: string, { paths = {}, baseUrl, pathsFolder }: CompilerOptions): string[] {
  let best: { prefixLength: number; targets: string[] } | undefined;
  for (const [pattern, targets] of Object.entries(paths)) {
    const [prefix = '', suffix] = pattern.split('*');
    if (suffix === undefined) {
      if (pattern === specifier) best = { prefixLength: Infinity, targets };
    } else if (specifier.startsWith(prefix) && specifier.slice(prefix.length).endsWith(suffix)) {
      const wildcard = specifier.slice(prefix.length, specifier.length - suffix.length);
      if (best && best.prefixLength >= prefix.length) continue;
      best = { prefixLength: prefix.length, targets: targets.map((target) => target.replace('*', () => wildcard)) };
    }
  }
  const mapped = best?.targets.map((target) => resolve(baseUrl ?? pathsFolder!, target)) ?? [];
  return baseUrl ? [...mapped, join(baseUrl, specifier)] : mapped;
}
