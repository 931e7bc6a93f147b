// The errors for an import whose module or export cannot be found or loaded.
import { isAbsolute } from 'node:path';
import type { Position } from '../../support/call-sites.js';
import { projectPath } from '../../support/paths.js';
import { codedError, errorAt, frameText, positionOfError } from '../../support/source-error.js';
import { didYouMean } from '../../support/suggest.js';
import type { RequestKind, Resolution } from '../resolve/resolver.js';
import type { EsModule } from './es-module.js';
import { MockModule } from './mocks.js';
import type { ModuleRecord, Origin } from './record.js';

const MAX_LISTED = 12;

export function notFoundError(
  root: string,
  specifier: string,
  origin: Origin,
  kind: RequestKind,
  { reason = '' }: Resolution,
): Error {
  const from = `${kind === 'import' ? 'imported' : 'required'} from ${projectPath(root, origin.file)}`;
  if (/not (?:exported|defined)/.test(reason)) {
    const code = specifier.startsWith('#') ? 'ERR_PACKAGE_IMPORT_NOT_DEFINED' : 'ERR_PACKAGE_PATH_NOT_EXPORTED';
    return codedError(code, `Cannot load '${specifier}' ${from}: ${reason}`);
  }
  const detail = reason && !reason.startsWith('Cannot find') ? `: ${reason}` : '';
  const code = kind === 'import' ? 'ERR_MODULE_NOT_FOUND' : 'MODULE_NOT_FOUND';
  return codedError(code, `Cannot find module '${specifier}' ${from}${detail}`);
}

/** Gives an error the place of the import that led to it. */
export function importedAt(error: unknown, position: Position, root: string): unknown {
  if (!(error instanceof Error)) return error;
  if (!positionOfError(error)) return errorAt(error, position);
  error.message += `\nimported by ${projectPath(root, position.file)}:${position.line}`;
  error.stack += frameText(position);
  return error;
}

export function asyncRequireError(root: string, record: ModuleRecord): Error {
  const name = isAbsolute(record.id) ? projectPath(root, record.id) : record.id;
  const reason =
    record instanceof MockModule
      ? `the mock of ${name}, whose factory is async. Make it synchronous, or set the mock in the test file and import the mocked module first.`
      : `${name}, which waits for a top-level await. Use import.`;
  return codedError('ERR_REQUIRE_ASYNC_MODULE', `require() cannot load ${reason}`);
}

function exportAdvice(name: string, names: string[]): string {
  if (name !== 'default')
    return names.join() === 'default'
      ? ` It has only a default export: import ${name} from …`
      : didYouMean(name, names);
  if (names.length === 0) return '';
  const listed = names.length > MAX_LISTED ? [...names.slice(0, MAX_LISTED), '…'] : names;
  return ` It exports { ${listed.join(', ')} }.`;
}

function missingExportError(record: EsModule, index: number, name: string): Error {
  const request = record.shape.requests[index]!;
  const advice = exportAdvice(name, Object.keys(record.dependencies[index]!.namespaceFor('bundler')));
  const message = `The module '${request.specifier}' does not provide an export named '${name}'.${advice}`;
  return errorAt(new SyntaxError(message), record.positionOf(request));
}

export function checkImports(record: EsModule): void {
  const { requests, forwards } = record.shape;
  const { isTypeScript, compile } = record.code.settings;
  const isImplied = (from: ModuleRecord, name: string): boolean =>
    name === 'default' && from.hasImpliedDefault(compile.dialect);
  for (let index = 0; index < requests.length; index++) {
    const { needs } = requests[index]!;
    const from = record.dependencies[index]!;
    const missing =
      needs.length > 0 ? needs.find((name) => from.lacksExport(name) && !isImplied(from, name)) : undefined;
    if (missing !== undefined) throw missingExportError(record, index, missing);
  }
  // In JavaScript a re-exported name cannot be a type, so a missing one is an error.
  if (isTypeScript || compile.dialect !== 'node' || compile.isInPackage) return;
  for (const { request, imported } of forwards) {
    const { table } = record.dependencies[request]!;
    if (table && imported !== null && !(imported in table)) throw missingExportError(record, request, imported);
  }
}
