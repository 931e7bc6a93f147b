// Files that are not code, as Node or a bundler would give them to an importer.
import { basename, extname } from 'node:path';
import { readText } from '../../support/files.js';
import { nativeRequire } from '../../support/library.js';
import { parseJson } from '../config/json-file.js';

const STYLES = /^\.(?:css|less|s[ac]ss|styl|pcss)$/;
const MEDIA = /^\.(?:a?png|jpe?g|gif|svg|ico|webp|avif|bmp|mp[34]|webm|ogg|wav|woff2?|eot|[to]tf|pdf)$/;

/** Each class of a CSS module stands for its own name. */
function classNames(): object {
  return new Proxy(
    {},
    { get: (_target, name) => (typeof name === 'string' && name !== '__esModule' ? name : undefined) },
  );
}

/** Returns a function that reads the value of an asset, or undefined if the file is code. */
export function assetReader(file: string, query: string | undefined): (() => unknown) | undefined {
  const extension = extname(file);
  if (query === '?raw') return () => readText(file);
  if (extension === '.json') return () => parseJson(file, readText(file));
  if (extension === '.node') return () => nativeRequire(file);
  if (file.endsWith('.d.ts')) return () => ({});
  if (STYLES.test(extension)) return basename(file).includes('.module.') ? classNames : () => ({});
  return query === '?url' || MEDIA.test(extension) ? () => file : undefined;
}
