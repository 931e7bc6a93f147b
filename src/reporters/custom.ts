// A reporter that the user wrote. Its faults end the command, but not before the run and the other reports are done.
import { resolve } from 'node:path';
import { inspect } from 'node:util';
import { usesCache, type Project } from '../config/project.js';
import { importUserModule, unlessStuck } from '../config/user-module.js';
import type { Reporter, ReporterContext, ReporterEvent } from '../protocol.js';
import { isFile } from '../support/paths.js';
import { UsageError, messageOf } from '../support/usage-error.js';
import { isObject } from '../support/values.js';
import type { Output } from './text/output.js';
import { plainLine } from './text/plain.js';

async function instantiate(exported: unknown, context: ReporterContext): Promise<unknown> {
  if (typeof exported !== 'function') return exported;
  const isClass = /^class\b/.test(Function.prototype.toString.call(exported));
  return isClass ? Reflect.construct(exported, [context]) : exported(context);
}

export async function loadCustomReporter(name: string, output: Output, { root, options }: Project): Promise<Reporter> {
  const path = [resolve(name), resolve(root, name)].find(isFile);
  const { exports } = await importUserModule(root, path ?? name, usesCache(options)).catch((error: unknown) => {
    if (path || !messageOf(error).includes(`Cannot find module '${name}'`)) throw error;
    throw new UsageError(
      `The reporter ${name} is neither a file nor a package. To write a report there, name its format: --reporter junit=${name}`,
    );
  });
  const failed = (when: string, error: unknown): UsageError =>
    new UsageError(
      `The reporter ${name} failed ${when}: ${error instanceof Error ? (error.stack ?? '').split('\n', 2).join('\n') : messageOf(error)}`,
    );
  const context = { root, write: (text: string) => output.write(text) };
  const reporter = await instantiate(exports.default ?? exports, context).catch((error: unknown) => {
    throw failed('as it was created', error);
  });
  if (!isObject(reporter) || typeof reporter.onEvent !== 'function') {
    throw new UsageError(
      `The reporter ${name} gives ${inspect(reporter, { depth: 0 })}. Its default export must be { onEvent(event) {…} }, or a function or class that gives that.`,
    );
  }

  let fault: UsageError | undefined;
  let queue = Promise.resolve();
  // If the reporter calls process.exit(0), a run with failed tests must not end with exit code 0 and no report.
  const onExit = (code: number): void => {
    if (code !== 0) return;
    process.stderr.write(
      `store-run: The reporter ${plainLine(name)} ended the process before the reports were written.\n`,
    );
    process.exitCode = 2;
  };
  const deliver = async (event: ReporterEvent): Promise<void> => {
    process.on('exit', onExit);
    try {
      if (!fault) await (reporter as unknown as Reporter).onEvent(event);
    } catch (error) {
      fault = failed(`on "${event.type}"`, error);
    } finally {
      process.off('exit', onExit);
    }
  };
  return {
    async onEvent(event) {
      // The reporter gets a copy, so that it cannot change what the other reporters see.
      const copy = structuredClone(event);
      queue = queue.then(() => deliver(copy));
      if (event.type !== 'run-finished') return;
      await unlessStuck(queue).catch((error: unknown) => (fault = failed('to finish', messageOf(error))));
      if (fault) throw fault;
    },
  };
}
