// What Vite gives for an import of a file that is not code.
import { readFileSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import type { ViteSettings } from '../../protocol.js';
import { readText } from '../../support/files.js';
import { library } from '../../support/library.js';
import { isInPackage, isUnder, projectPath } from '../../support/paths.js';
import { STYLE_SHEET, styleSheetExports } from './style-sheets.js';

const MEDIA =
  /\.(?:a?png|bmp|p?jpe?g|jfif|pjp|gif|svg|ico|webp|avif|cur|jxl|mp[34]|webm|ogg|wav|flac|aac|opus|mov|m4a|vtt|woff2?|eot|[to]tf|webmanifest|pdf|txt)$/i;
const NEEDS_PLUGIN =
  /\.(?:vue|svelte|astro|marko|mdx?|html?|ya?ml|toml|json[5c]|g(?:raph)?ql|csv|xml|glsl|pug|hbs|sql|coffee|g[jt]s)$/;
const MIME_TYPES: Record<string, string> = {
  jpg: 'image/jpeg',
  txt: 'text/plain',
  ico: 'image/x-icon',
  pdf: 'application/pdf',
};
const INLINE_LIMIT = 4096;

function isAsset(file: string, { assetGlobs, assetRegexes }: ViteSettings): boolean {
  if (MEDIA.test(file) || assetRegexes.some((source) => new RegExp(...source).test(file))) return true;
  return (
    assetGlobs.length > 0 && library<typeof import('picomatch')>('picomatch').isMatch(file, assetGlobs, { dot: true })
  );
}

function urlOf(file: string, { root, publicFolder }: ViteSettings): string {
  const path = projectPath(
    publicFolder && isUnder(projectPath(root, file), projectPath(root, publicFolder)) ? publicFolder : root,
    file,
  );
  return encodeURI(path.startsWith('../') ? join('/@fs', file).replaceAll('\\', '/') : `/${path}`);
}

function dataUrlOf(file: string): string {
  const [content, ending] = [readFileSync(file), extname(file).slice(1).toLowerCase()];
  if (ending === 'svg' && !/<text|<foreignObject|"[^"']*'[^"]*"|'[^'"]*"[^']*'/.test(String(content))) {
    const compact = String(content).trim().replace(/>\s+</g, '><').replaceAll('"', "'").replace(/\s+/g, ' ');
    return `data:image/svg+xml,${compact.replace(/[%#<> ]/g, (sign) => encodeURIComponent(sign).toLowerCase())}`;
  }
  const kind = /^(?:woff2?|[to]tf)$/.test(ending) ? 'font' : 'image';
  return `data:${MIME_TYPES[ending] ?? `${kind}/${ending === 'svg' ? 'svg+xml' : ending}`};base64,${content.toString('base64')}`;
}

function assetValue(file: string, query: string, settings: ViteSettings): string {
  const flags = new URLSearchParams(query);
  const isSmallSvg = (): boolean =>
    file.endsWith('.svg') && !query.includes('#') && readFileSync(file).length < INLINE_LIMIT;
  if (settings.inlinesAssets && !flags.has('no-inline') && (flags.has('inline') || isSmallSvg()))
    return dataUrlOf(file);
  return urlOf(file, settings) + query.replace(/([?&])url(?:&|$)/, '$1').replace(/[?&]$/, '');
}

function workerClass(url: string, name: 'Worker' | 'SharedWorker'): unknown {
  return function WorkerWrapper(options?: { name?: string }): unknown {
    const Kind = Reflect.get(globalThis, name) as new (url: string, options: object) => unknown;
    return new Kind(`${url}?worker_file&type=module`, { type: 'module', name: options?.name });
  };
}

function refuseUncompiled(file: string, query: string, { compiledByPlugins, otherPlugins }: ViteSettings): void {
  const known = Object.keys(compiledByPlugins).find(
    (ending) => (file + query).endsWith(ending) || file.endsWith(ending),
  );
  if (known === undefined && !NEEDS_PLUGIN.test(file)) return;
  if (known !== undefined && /^\.[jt]sx$/.test(known) && isInPackage(file)) return;
  const guesses = otherPlugins.length > 0 ? ` (perhaps ${otherPlugins.join(' or ')})` : '';
  const plugin = known === undefined ? `a Vite plugin${guesses}` : `the Vite plugin ${compiledByPlugins[known]}`;
  throw new Error(
    `${basename(file)} cannot be imported: a ${known ?? extname(file)} file needs ${plugin}, and store-run does not run plugins that compile. ` +
      'Keep the tests that import it on Vitest and list them in "exclude", or replace it with vi.mock() and a factory.',
  );
}

/** Returns a function that gives the exports, or undefined if the file is code or JSON. */
export function assetExports(file: string, query: string, settings: ViteSettings): (() => object) | undefined {
  const flags = new URLSearchParams(query);
  if (STYLE_SHEET.test(file)) return () => styleSheetExports(file, query, urlOf(file, settings), settings);
  if (flags.has('raw')) return () => ({ default: readText(file) });
  if (flags.has('url')) return () => ({ default: assetValue(file, query, settings) });
  if (flags.has('worker') || flags.has('sharedworker'))
    return () => ({ default: workerClass(urlOf(file, settings), flags.has('worker') ? 'Worker' : 'SharedWorker') });
  const isListed = isAsset(file, settings);
  if (!isListed || Object.hasOwn(settings.compiledByPlugins, extname(file) + query))
    refuseUncompiled(file, query, settings);
  return isListed ? () => ({ default: assetValue(file, query, settings) }) : undefined;
}
