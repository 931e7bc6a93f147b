// The only file that calls SWC.
import { stripVTControlCharacters } from 'node:util';
import type { JscConfig, Module, Options, Output, ParserConfig, Span } from '@swc/core';
import { lazily, library } from '../../support/library.js';
import { errorAt } from '../../support/source-error.js';
import { messageOf } from '../../support/usage-error.js';
import { isObject } from '../../support/values.js';
import type { CompileOptions } from '../config/file-settings.js';

export interface SyntaxNode {
  type: string;
  span: Span;
  // oxlint-disable-next-line no-explicit-any -- the walk visits nodes of every kind
  [field: string]: any;
}

export interface ParsedSource {
  program: Module;
  /** SWC counts UTF-8 bytes from 1; this gives the index in the string. */
  indexOf(position: number): number;
}

interface Transpiled {
  code: string;
  mappings: string;
  /** False if a local name had to keep the number that SWC added to it. */
  keepsNames: boolean;
}

const swc = (): typeof import('@swc/core') => library('@swc/core');
const outlines = lazily<typeof import('../typescript/outline.js')>(() => require('../typescript/outline.js'));
const localNames = lazily<typeof import('./local-names.js')>(() => require('./local-names.js'));

function parserFor(extension: string): ParserConfig {
  return extension.includes('ts')
    ? { syntax: 'typescript', tsx: extension === '.tsx', decorators: true }
    : {
        syntax: 'ecmascript',
        jsx: true,
        decorators: true,
        decoratorsBeforeExport: true,
        autoAccessors: true,
        explicitResourceManagement: true,
      };
}

/** SWC throws a drawn code frame. Read the message and the place back out of it. */
function toSyntaxError(error: unknown, file: string): unknown {
  const lines = stripVTControlCharacters(messageOf(error)).split('\n');
  const message = /^\s*[x×] (.*)/.exec(lines.find((line) => line.trim()) ?? '')?.[1];
  if (!message) return error;
  const marked = lines.findIndex(
    (line, index) => /^\s*[:·] .*[\^|]/.test(line) && /^\s*\d+ [|│]/.test(lines[index - 1] ?? ''),
  );
  const spanning = lines.find((line) => /^\s*\d+ [|│] ,->/.test(line));
  const line = parseInt(lines[marked - 1] ?? spanning ?? '') || Number(/:(\d+):\d+\]/.exec(lines.join())?.[1] ?? 1);
  const marker = lines[marked]?.replace(/^\s*[:·] /, '');
  return errorAt(new SyntaxError(message), { file, line, column: (marker?.search(/\S/) ?? 0) + 1 });
}

function indexerOf(source: string): ParsedSource['indexOf'] {
  const byteLength = Buffer.byteLength(source);
  if (byteLength === source.length) return (position) => position - 1;
  const indexes = new Uint32Array(byteLength + 1);
  for (let index = 0, byte = 0; index < source.length;) {
    const code = source.codePointAt(index)!;
    byte += code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    index += code < 0x10000 ? 1 : 2;
    indexes[byte] = index;
  }
  return (position) => indexes[position - 1] ?? source.length;
}

function parseText(text: string, extension: string): ParsedSource {
  return { program: swc().parseSync(text, { ...parserFor(extension), target: 'esnext' }), indexOf: indexerOf(text) };
}

/** The tree may lack the details of types. */
export function parseSource(file: string, source: string, extension: string): ParsedSource {
  try {
    return parseText(source, extension);
  } catch (error) {
    if (!extension.includes('ts')) throw toSyntaxError(error, file);
  }
  const outline = outlines().outlineOf(file, source);
  try {
    return parseText(outline, extension);
  } catch (error) {
    throw toSyntaxError(error, file);
  }
}

export function walkSyntax(
  value: object,
  visit: (node: SyntaxNode, parent?: SyntaxNode) => void,
  parent?: SyntaxNode,
): void {
  const node = 'type' in value ? (value as SyntaxNode) : undefined;
  if (node) visit(node, parent);
  for (const key in value) {
    const child = (value as Record<string, unknown>)[key];
    if (key !== 'span' && isObject(child)) walkSyntax(child, visit, node ?? parent);
  }
}

/** Strips types and lowers legacy decorators, JSX and `using`. Imports and exports stay. */
export function transpile(file: string, source: string, options: CompileOptions): Transpiled {
  try {
    const { code, map } = swc().transformSync(source, {
      filename: `module${options.extension}`,
      swcrc: false,
      configFile: false,
      isModule: true,
      sourceMaps: true,
      inputSourceMap: false,
      inlineSourcesContent: false,
      module: { type: 'es6' },
      jsc: {
        target: 'es2023',
        externalHelpers: true,
        keepClassNames: true,
        parser: parserFor(options.extension),
        experimental: { keepImportAttributes: true },
        transform: {
          // Standard decorators are gone by now. SWC's pass for them would still move computed names out of every class.
          legacyDecorator: true,
          decoratorMetadata: options.decoratorMetadata,
          useDefineForClassFields: options.defineFields,
          verbatimModuleSyntax: options.verbatimImports,
          react: options.jsx,
        },
      },
    });
    const { mappings } = JSON.parse(map!) as { mappings: string };
    return { ...localNames().restoreNames(source, code, mappings), mappings };
  } catch (error) {
    throw toSyntaxError(error, file);
  }
}

/** Compiles with the project's own options, as @swc/jest does. */
export function transformWithOptions(file: string, source: string, options: Options, staysModule: boolean): Output {
  const { jsc, env, module } = options;
  try {
    return swc().transformSync(source, {
      ...options,
      filename: file,
      sourceMaps: true,
      inlineSourcesContent: false,
      module: { ...module, type: staysModule ? 'es6' : 'commonjs' } as Options['module'],
      jsc: {
        ...jsc,
        target: jsc?.target ?? (env ? undefined : 'es2023'),
        transform: { ...jsc?.transform, hidden: { jest: true } } as JscConfig['transform'],
      },
    });
  } catch (error) {
    throw toSyntaxError(error, file);
  }
}
