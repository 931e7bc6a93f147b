// Loads a module of the user's that the runner itself needs, such as the config. No test is ever loaded here.
import { join } from 'node:path';
import { mapStackTraces } from '../loader/code/stack-traces.js';
import { readJsonObject } from '../loader/config/json-file.js';
import { Loader } from '../loader/loader.js';
import type { Namespace } from '../loader/runtime/record.js';
import { readText } from '../support/files.js';
import { ownModule } from '../support/library.js';
import { cacheFolderOf, isFile, projectPath } from '../support/paths.js';
import { traceOf } from '../support/stack.js';
import { UsageError, messageOf } from '../support/usage-error.js';

class ModuleError extends UsageError {
  /** The files that were read while it loaded. A change to one of them may fix the error. */
  sources: string[] = [];
}

/** Rejects when the event loop runs dry, as it does under a top-level await that never ends. */
export function unlessStuck<Value>(promise: Promise<Value>): Promise<Value> {
  return new Promise((resolve, reject) => {
    const onStuck = (): void => reject(new Error('It waits for a promise that never settles.'));
    process.once('beforeExit', onStuck);
    promise.then(resolve, reject).finally(() => process.off('beforeExit', onStuck));
  });
}

/** Whether a package's file imports one of these packages, or belongs to a package that depends on one. */
function usesAnyOf(names: string[], file: string): boolean {
  if (names.length === 0 || !/\.[cm]?[jt]s$/.test(file)) return false;
  const folder = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0];
  const manifest = join(folder ?? file, 'package.json');
  const { dependencies, peerDependencies } = isFile(manifest)
    ? readJsonObject(manifest)
    : ({} as Record<string, unknown>);
  const needed = Object.keys({ ...(dependencies as object), ...(peerDependencies as object) });
  const imported = [...readText(file).matchAll(/(?:from|require\()\s*['"]([^'"]+)/g)].map(([, name]) => name!);
  return [...needed, ...imported].some((name) => names.includes(name));
}

export async function importUserModule(
  root: string,
  specifier: string,
  usesCache: boolean,
  standIns: Record<string, () => object> = {},
): Promise<{ exports: Namespace; sources: string[] }> {
  const provided = new Map<string, () => object>([
    ['store-run', () => ownModule('index')],
    ...Object.entries(standIns),
  ]);
  const loader = new Loader({
    root,
    provided,
    nativePackages: true,
    needsProvided: (file) => usesAnyOf(Object.keys(standIns), file),
    // A stand-in lacks the exports that a plugin needs only in hooks that are never called.
    allowsMissingExports: Object.keys(standIns).length > 0,
    cacheFolder: usesCache ? cacheFolderOf(root) : undefined,
  });
  const { prepareStackTrace } = Error;
  const { write } = process.stdout;
  mapStackTraces(loader.codes);
  // What the module prints goes to stderr, because a report may be written to stdout.
  process.stdout.write = process.stderr.write.bind(process.stderr);
  try {
    return { exports: await unlessStuck(loader.import(specifier)), sources: [...loader.graph.used.paths] };
  } catch (error) {
    const { location, frame } = traceOf(root, error instanceof Error ? (error.stack ?? '') : '');
    const place = location ? `\n\n${location.file}:${location.line}:${location.column}\n${frame ?? ''}` : '';
    const failure = new ModuleError(`${projectPath(root, specifier)} failed to load: ${messageOf(error)}${place}`);
    throw Object.assign(failure, { sources: [...loader.graph.used.paths] });
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    process.stdout.write = write;
  }
}
