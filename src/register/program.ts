// Runs the modules of a thread or a process in the runner's loader.
import { join } from 'node:path';
import vm from 'node:vm';
import { isMainThread } from 'node:worker_threads';
import { mapStackTraces } from '../loader/code/stack-traces.js';
import { Loader } from '../loader/loader.js';
import { applyDefines } from '../loader/runtime/defines.js';
import { EsModule } from '../loader/runtime/es-module.js';
import { waitsForAwait } from '../loader/runtime/evaluate.js';
import { setProgramEntry } from '../loader/runtime/module-object.js';
import type { ModuleRecord, Namespace } from '../loader/runtime/record.js';
import { ownModule } from '../support/library.js';
import { VM_MODULES_FLAG, type ProgramSettings } from './handover.js';
import { readModuleSettings } from './module-settings.js';
import { isJavaScript, needsLoader } from './sources.js';
import { showUncaughtInSource } from './uncaught.js';

/** Node's exit code for a top-level await that never ends. */
const UNSETTLED_AWAIT = 13;

function exportNames(start: ModuleRecord): string[] {
  if (!(start instanceof EsModule)) return ['default'];
  const names = new Set<string>();
  const modules = new Set([start]);
  for (const module of modules) {
    const { locals, forwards, stars } = module.shape;
    for (const { name } of [...locals, ...forwards]) if (module === start || name !== 'default') names.add(name);
    for (const from of stars.map((request) => module.dependencies[request]))
      if (from instanceof EsModule) modules.add(from);
  }
  return [...names];
}

export class Program {
  readonly settings: ProgramSettings;
  readonly #loader: Loader;

  /**
   * With an `entry` the whole program runs in our loader, as a test does. Without one Node has started the program,
   * and keeps the files that it can run.
   */
  constructor(settings: ProgramSettings, entry: string | undefined) {
    const modules = settings.modules ?? readModuleSettings(settings);
    this.settings = { ...settings, modules };
    this.#loader = new Loader({
      ...settings,
      resolve: { aliases: modules.aliases },
      provided: new Map([['store-run', () => ownModule('index')]]),
      runsEveryModule: settings.inlineMaps,
      leavesToNode: entry ? undefined : (file) => isJavaScript(file) && !needsLoader(file),
    });
    const { codes, graph } = this.#loader;
    // A program may write a module and then import it.
    graph.checksFiles = true;
    mapStackTraces(codes);
    if (isMainThread) showUncaughtInSource(codes);
    applyDefines(modules.defines);
    if (!entry) return;
    codes.followConditionsOf(entry);
    process.mainModule = setProgramEntry(entry);
    // The loader takes one such flag for its own, and removes it again.
    if ('SyntheticModule' in vm) process.execArgv.push(VM_MODULES_FLAG);
    this.#loader.takeOverProcess();
  }

  #link(target: string, kind: 'import' | 'require'): ModuleRecord {
    const { graph } = this.#loader;
    return graph.linker.link(target, graph.originOf(join(this.settings.root, 'index.js')), kind);
  }

  namesOf(url: string): string[] {
    const names = exportNames(this.#link(url, 'import'));
    // In --eval and the REPL, Node refuses an import() that ends in a namespace that is not its own.
    return '_eval' in process || process.argv.length < 2 ? names : [...names, 'then'];
  }

  /** The namespace is wrapped in an array, because it may export a `then` that `await` would call. */
  async import(url: string): Promise<[Namespace]> {
    return [(await this.#loader.graph.evaluate(this.#link(url, 'import'))).namespaceFor('bundler')];
  }

  require(file: string): unknown {
    return this.#loader.graph.evaluateNow(this.#link(file, 'require')).exports;
  }

  /** Runs the entry in Node's place. */
  run(entry: string): void {
    const { graph } = this.#loader;
    const record = this.#link(entry, 'import');
    const isModule = record instanceof EsModule && record.code.settings.compile.isModule;
    if (!isModule && !waitsForAwait(record)) return void graph.evaluateNow(record);
    const onExit = (): void => void (process.exitCode ??= UNSETTLED_AWAIT);
    // Node's process.exit() does not count as an await that never ended.
    const onIdle = (): void => void process.off('exit', onExit).on('exit', onExit);
    process.on('beforeExit', onIdle);
    graph
      .evaluate(record)
      .finally(() => process.off('beforeExit', onIdle).off('exit', onExit))
      .catch((error: unknown) =>
        // A rejection would be subject to --unhandled-rejections, which a failed entry is not.
        process.nextTick(() => {
          throw error;
        }),
      );
  }
}
