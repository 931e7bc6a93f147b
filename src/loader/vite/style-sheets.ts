// What Vitest gives for an import of a style sheet. It leaves one empty, unless `test.css` asks for it.
import { basename, dirname, resolve } from 'node:path';
import type { ViteSettings } from '../../protocol.js';
import { readText } from '../../support/files.js';
import { nativeRequire } from '../../support/library.js';
import { projectPath } from '../../support/paths.js';

export const STYLE_SHEET = /\.(?:css|less|s[ac]ss|styl|stylus|pcss|postcss|sss)$/;

/** A class in a selector. The other branches step over what only looks like one. */
const CLASS = /\/\*[^]*?\*\/|"[^"]*"|'[^']*'|url\([^)]*\)|:global\(([^)]*)\)|\.(-?[a-z_][\w-]*)(?=[^{};]*\{)/gi;
const RELATIVE_IMPORT = /@import\s+(?:url\()?['"](\.[^'"]*\.css)['"]\)?\s*;/g;

interface Document {
  head: { append(element: object): void };
  createElement(name: string): object;
}

function classNamer(file: string, { root, css }: ViteSettings): (name: string) => string {
  if (css.names === 'non-scoped') return (name) => name;
  const { createHash } = nativeRequire('node:crypto') as typeof import('node:crypto');
  const hash = createHash(css.hash).update(projectPath(root, file)).digest('hex').slice(0, 6);
  return (name) => `_${name}_${hash}`;
}

/** It reads through node:fs, so that the imported sheets count as inputs of the test. */
function withImports(file: string, open: string[] = []): string {
  const { readFileSync } = process.getBuiltinModule('node:fs');
  if (open.includes(file)) return '';
  return readFileSync(file, 'utf8').replace(RELATIVE_IMPORT, (_rule, path: string) =>
    withImports(resolve(dirname(file), path), [...open, file]),
  );
}

export function styleSheetExports(file: string, query: string, url: string, settings: ViteSettings): object {
  const flags = new URLSearchParams(query);
  const matches = (sources: [string, string][]): boolean =>
    sources.some((one) => new RegExp(...one).test(file + query));
  const isRead = matches(settings.css.include) && !matches(settings.css.exclude);
  const isModule = basename(file).includes('.module.');
  if (isRead && flags.has('raw')) return { default: readText(file) };
  if (isRead && flags.has('url')) return { default: url };
  if (!isRead || !file.endsWith('.css')) {
    if (!isModule || flags.has('inline')) return { default: '' };
    const nameOf = classNamer(file, settings);
    return {
      default: new Proxy(Object.create(null) as object, {
        get: (_target, name) => (typeof name === 'string' ? nameOf(name) : undefined),
      }),
    };
  }

  const classes: Record<string, string> = {};
  let text = withImports(file);
  if (isModule) {
    const nameOf = classNamer(file, settings);
    text = text.replace(
      CLASS,
      (match, global?: string, name?: string) => global ?? (name ? `.${(classes[name] = nameOf(name))}` : match),
    );
  }
  if (flags.has('inline')) return { default: text };
  const { document } = globalThis as { document?: Document };
  document?.head.append(Object.assign(document.createElement('style'), { textContent: text }));
  return isModule ? { ...classes, default: classes } : {};
}
