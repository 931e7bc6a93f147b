// What goes wrong between an import and the module that it names.
import type { Position } from '../../support/call-sites.js';
import { projectPath } from '../../support/paths.js';
import { didYouMean } from '../../support/suggest.js';
import type { RequestKind, Resolution } from '../resolver.js';
import { codedError, errorAt, frameText, positionOfError } from '../source-error.js';
import { EsModule } from './es-module.js';
import type { Origin } from './record.js';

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

export function checkImports(record: EsModule): void {
  const { requests } = record.shape;
  for (let index = 0; index < requests.length; index++) {
    const request = requests[index]!;
    const from = record.dependencies[index];
    if (request.needs.length === 0 || !(from instanceof EsModule) || from.status !== 'done') continue;
    const missing = request.needs.find((name) => !from.hasExport(name));
    // The names that a CommonJS module passes on cannot all be listed.
    if (missing === undefined || from.shape.usesCommonJs) continue;
    const advice = didYouMean(missing, Object.keys(from.namespace));
    const message = `The module '${request.specifier}' does not provide an export named '${missing}'.${advice}`;
    throw errorAt(new SyntaxError(message), record.positionOf(request));
  }
}
