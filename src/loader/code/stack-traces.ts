// Makes `error.stack` point at the source rather than at compiled code.
import { readFileSync } from 'node:fs';
import { SourceMap, type SourceMapPayload, type SourceMapping } from 'node:module';
import { URL, fileURLToPath, pathToFileURL } from 'node:url';
import type { Position } from '../../support/call-sites.js';
import { getOrCreate } from '../../support/maps.js';
import type { Code, CodeStore } from './code-store.js';
import { MAY_BE_GENERATED, importAt, withWrittenNames } from './written-names.js';

const MAX_QUOTING_MESSAGE = 2000;

const ownMaps = new WeakMap<Code, { map: SourceMap; base: URL } | null>();

/** The source map that a file of the project brings with it, such as tsc's output. */
function readOwnMap({ file, source }: Code): { map: SourceMap; base: URL } | null {
  const reference = /\/\/# sourceMappingURL=(\S+)\s*$/.exec(source)?.[1];
  if (!reference) return null;
  try {
    const isInline = reference.startsWith('data:');
    const location = new URL(isInline ? '' : reference, pathToFileURL(file));
    const text = isInline ? Buffer.from(reference.split(',')[1]!, 'base64').toString() : readFileSync(location, 'utf8');
    const payload = JSON.parse(text) as SourceMapPayload;
    return {
      map: new SourceMap(payload),
      base: new URL(payload.sourceRoot?.replace(/([^/])$/, '$1/') ?? '', location),
    };
  } catch {
    return null;
  }
}

export function sourcePosition(codes: CodeStore, running: Position): Position {
  const position = codes.originalPosition(running);
  const code = codes.peek(running.file);
  const own = code && !code.settings.compile.isInPackage && getOrCreate(ownMaps, code, () => readOwnMap(code));
  const entry: Partial<SourceMapping> = own ? own.map.findEntry(position.line - 1, position.column - 1) : {};
  if (!own || !entry.originalSource) return position;
  const url = new URL(entry.originalSource, own.base);
  return url.protocol === 'file:'
    ? { file: fileURLToPath(url), line: entry.originalLine! + 1, column: entry.originalColumn! + 1 }
    : position;
}

function describeSite(codes: CodeStore, site: NodeJS.CallSite): string {
  const text = String(site);
  const file = site.getFileName();
  const code = file && codes.peek(file);
  if (!code) return text;
  const [line, column] = [site.getLineNumber() ?? 1, site.getColumnNumber() ?? 1];
  const source = sourcePosition(codes, { file, line, column });
  const at = text.lastIndexOf(`${file}:${line}:${column}`);
  if (at < 0) return text;
  const [name, place] = [text.slice(0, at), `${source.file}:${source.line}:${source.column}`];
  if (!name) return place;
  const written = MAY_BE_GENERATED.test(name) ? withWrittenNames(name, code.compiled, code.source) : name;
  return written === '<anonymous> (' ? place : `${written}${place}${name.endsWith('(') ? ')' : ''}`;
}

function earlyImportIn(codes: CodeStore, message: string, site: NodeJS.CallSite | undefined): string | undefined {
  const property = /^Cannot read properties of undefined \(reading '(.*)'\)$/.exec(message)?.[1];
  const compiled = property && site && codes.peek(site.getFileName() ?? '')?.compiled;
  if (!compiled || !compiled.shape?.requests.some(({ isLate, isDeferred }) => isLate || isDeferred)) return undefined;
  return importAt(compiled, site.getLineNumber() ?? 1, site.getColumnNumber() ?? 1, property);
}

/** V8 quotes the code that runs. This restores the user's names where the compiler could not keep them. */
function restoreMessage(codes: CodeStore, error: Error, sites: NodeJS.CallSite[]): void {
  const { message } = error;
  if (typeof message !== 'string' || !/^(?:Type|Reference)Error$/.test(error.name)) return;
  const early = earlyImportIn(codes, message, sites[0]);
  if (early) {
    const hint = 'It is imported, and this code runs before that import, as a hoisted mock does.';
    Reflect.set(error, 'message', `Cannot access '${early}' before initialization. ${hint}`);
  }
  if (message.length > MAX_QUOTING_MESSAGE || !MAY_BE_GENERATED.test(message)) return;
  const code = sites.map((site) => codes.peek(site.getFileName() ?? '')).find(Boolean);
  if (code) Reflect.set(error, 'message', withWrittenNames(message, code.compiled, code.source));
}

/** Node puts the code in the heading of its own errors only, which it marks with a private symbol. */
function isNodeError(error: object | null): boolean {
  if (error === null || error === Error.prototype) return false;
  const isMarked = Object.getOwnPropertySymbols(error).some(({ description }) => description === 'kIsNodeError');
  return isMarked || isNodeError(Object.getPrototypeOf(error) as object | null);
}

export function mapStackTraces(codes: CodeStore): void {
  const { toString } = Error.prototype;
  Error.prepareStackTrace = (error, sites): string => {
    let heading = 'Error';
    try {
      restoreMessage(codes, error, sites);
      const { name, message, code } = error as NodeJS.ErrnoException;
      heading = typeof code === 'string' && isNodeError(error) ? `${name} [${code}]: ${message}` : toString.call(error);
    } catch {
      // A getter of the error threw.
    }
    return heading + sites.map((site) => `\n    at ${describeSite(codes, site)}`).join('');
  };
}
