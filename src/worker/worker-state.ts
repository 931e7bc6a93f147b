// What lives as long as the worker: the loader with its compiled code, the capture of output, and the clean state.
import fs from 'node:fs';
import { ModuleHost } from '../collect/module-host.js';
import { projectHabits } from '../compat/habits/table.js';
import { mapStackTraces } from '../loader/code/stack-traces.js';
import { runsEsModules, transformSettingsOf } from '../loader/config/transform-rules.js';
import type { OldFailureOptions } from '../loader/runtime/old-failures.js';
import { nameOrder } from '../loader/runtime/record.js';
import type { RunSettings } from '../protocol.js';
import type { ProgramSettings } from '../register/handover.js';
import { compileInProcesses } from '../register/processes.js';
import { compileInThreads } from '../register/threads.js';
import { hosting } from '../store/host.js';
import { failsAsOldRunner } from '../store/old-failure.js';
import { session } from '../store/session.js';
import { readText } from '../support/files.js';
import { nativeRequire, ownModule } from '../support/library.js';
import { rememberFileBinding } from '../support/originals.js';
import { isInPackage, realPathIn } from '../support/paths.js';
import { withPropertiesOf } from '../support/values.js';
import { CoverageCounter } from './coverage.js';
import type { WorkerServices } from './file/services.js';
import { InputLog } from './inputs/input-log.js';
import { observeCalls } from './inputs/observe.js';
import { Observers } from './inputs/observers.js';
import { notePreloads } from './inputs/preloads.js';
import { WriteLog } from './inputs/write-log.js';
import { Isolation } from './isolation/isolation.js';
import { cacheNativeCode, saveNativeCode } from './native-code-cache.js';
import { providedModules } from './provided-modules.js';
import { queueEvent } from './reporting/journal.js';
import { OutputCapture } from './reporting/output-capture.js';
import { V8Tuning } from './v8-tuning.js';

const STACK_FRAMES = 30;

function readAsNode(file: string): string {
  return isInPackage(file) ? readText(file) : fs.readFileSync(file, 'utf8').replace(/^\ufeff/, '');
}

function oldFailureOptionsOf(settings: RunSettings): OldFailureOptions | undefined {
  const { oldFailures, resolution, vite, mayRunEsModules } = settings.compat?.old ?? {};
  if (!oldFailures || !(resolution ?? vite)) return undefined;
  if (vite || runsEsModules(settings)) return { fails: failsAsOldRunner };
  return { fails: failsAsOldRunner, commonJsOnly: mayRunEsModules ? 'likely' : 'sure' };
}

const warnedHooks = new Set<string>();

function warnOfUnfollowedHook(hook: string): void {
  if (warnedHooks.size === warnedHooks.add(hook).size) return;
  const message = `${hook} is not followed: store-run loads modules without it. See "Loader hooks" in docs/node.md.`;
  queueEvent({ type: 'warning', warning: { kind: 'config', message } });
}

export class WorkerState implements WorkerServices {
  readonly host: ModuleHost;
  readonly capture = new OutputCapture();
  readonly inputs: InputLog;
  readonly observers: Observers;
  readonly isolation: Isolation;
  readonly tuning: V8Tuning;
  settings: RunSettings;
  counter: CoverageCounter | undefined;
  hasShared = false;
  readonly #builtins = new Set<string>();
  readonly #writes = new WriteLog();

  constructor(settings: RunSettings) {
    const { root, cacheFolder, isDebugging } = settings;
    const { namespaceOrder, missingExport, requireReadsThroughFs } = projectHabits(settings);
    const old = settings.compat?.old?.resolution;
    nameOrder.isAsWritten = namespaceOrder === 'as-written';
    const cachesBytecode = !isDebugging && !settings.coverage;
    if (cachesBytecode && cacheFolder) cacheNativeCode(cacheFolder);
    this.settings = settings;
    this.inputs = new InputLog(settings.reuse === true, {
      exists: () => this.host.loader.graph.hasLastingModules,
      holderOf: (file) => this.host.loader.graph.holderOf(file),
    });
    notePreloads(this.inputs);
    this.host = new ModuleHost({
      root,
      projectRoot: settings.projectRoot,
      cacheFolder,
      resolve: {
        aliases: settings.aliases,
        recordsAll: settings.reuse,
        old,
        importsAsRequire: old && !runsEsModules(settings),
      },
      ...(settings.compat?.old?.vite &&
        ownModule<typeof import('./vite.js')>('compat-vite').loaderOptionsFor(
          settings,
          (file) => file === this.host.entry,
        )),
      transforms: transformSettingsOf(settings),
      waitForTransformer: (limitMs, ask) => (session.file ? session.file.uncounted(limitMs, ask) : ask()),
      inlineMaps: isDebugging,
      cachesBytecode,
      runsEveryModule: isDebugging || settings.coverage,
      onDeferred: settings.coverage && !isDebugging ? (record) => this.counter!.noteDeferred(record) : undefined,
      provided: providedModules(settings),
      allowsMissingExports: missingExport === 'undefined',
      oldFailures: oldFailureOptionsOf(settings),
      readRequired: requireReadsThroughFs ? readAsNode : undefined,
      sortsUses: settings.reuse,
      onUse: (path, kind) => this.inputs.note(path, path === this.host.entry ? 'paths' : kind),
      onVariable: (name) => this.inputs.note(name, 'variables'),
      onLastingUse: (paths, holder) => this.inputs.noteLasting(paths, holder),
      takeWrites: () => this.#writes.takeNew(),
      onUnseen: (reason) => this.observers.noteUnseen(reason),
      onUnknown: (reason) => this.inputs.noteUnknown(reason),
      onUnfollowed: (hook) => warnOfUnfollowedHook(hook),
      onUnfollowedOption: (message) => queueEvent({ type: 'warning', warning: { kind: 'config', message } }),
      onLinked: () => this.inputs.send(),
      requireBuiltin: (id) =>
        this.#builtins.has(id.slice('node:'.length)) ? nativeRequire(id) : this.tuning.untuned(() => nativeRequire(id)),
      onBuiltin: (exports, id) => this.#onBuiltin(id.slice('node:'.length), exports as object),
    });
    this.tuning = new V8Tuning(this.host.loader.codes.functions.bytecode);
    hosting.host = this.host;
    mapStackTraces(this.host.loader.codes);
    Error.stackTraceLimit = Math.max(Error.stackTraceLimit, STACK_FRAMES);
    const { loader } = this.host;
    const { binding } = process as unknown as { binding(name: string): object };
    this.observers = new Observers(this.inputs, {
      root,
      codes: loader.codes,
      entry: () => this.host.entry,
      modules: () => loader.graph.used.paths,
      hasShared: () => this.hasShared,
      onWrite: (path) => this.#onWrite(path),
    });
    const { getBuiltinModule } = process;
    process.getBuiltinModule = withPropertiesOf(getBuiltinModule, (id: string) => {
      const exports = getBuiltinModule(id);
      if (exports) this.#onBuiltin(id.replace(/^node:/, ''), exports);
      return id === 'node:test' ? providedModules(this.settings).get(id)!() : exports;
    }) as typeof getBuiltinModule;
    const observed = process.getBuiltinModule;
    process.getBuiltinModule = function getBuiltinModule(id: string) {
      return id === 'module' || id === 'node:module' ? loader.moduleBuiltin : observed(id);
    } as typeof observed;
    observeCalls(process, 'binding', ([name]) => name === 'fs' && this.#onFileBinding(binding('fs')));
    const loaderObjects = loader.takeOverProcess();
    this.isolation = new Isolation();
    for (const target of loaderObjects) this.isolation.watch(target);
  }

  startRun(settings: RunSettings): void {
    this.settings = settings;
    if (settings.coverage) this.counter ??= new CoverageCounter(this.host.loader);
    process.chdir(settings.compat?.old?.vite?.workingFolder ?? settings.projectRoot);
    this.isolation.acceptProcessState();
    this.host.loader.codes.refresh();
    this.host.testFiles = new Map(settings.testFiles.map((file) => [realPathIn(settings, file), file]));
  }

  startFile(file: string): string {
    this.host.loader.codes.noticeWrites(true);
    const path = realPathIn(this.settings, file);
    this.host.loader.codes.followConditionsOf(path);
    this.observers.startFile();
    return (this.host.entry = path);
  }

  endFile(): void {
    this.#writes.endFile();
    this.host.loader.graph.reset();
  }

  /** Keeps what V8 has compiled for the next run. */
  saveCode(): void {
    this.isolation.unobserved(() => {
      this.host.loader.codes.functions.bytecode?.save();
      saveNativeCode();
    });
  }

  #onBuiltin(name: string, exports: object): void {
    this.observers.noteImport(name);
    if (this.#builtins.has(name)) return;
    this.#builtins.add(name);
    this.observers.observe(name, exports);
    if (name === 'fs/promises') this.#onBuiltin('fs', nativeRequire('node:fs') as object);
    if (name === 'cluster') this.#onBuiltin('child_process', nativeRequire('node:child_process') as object);
    if (name === 'child_process')
      compileInProcesses(exports as typeof import('node:child_process'), () => this.#programSettings());
    if (name === 'worker_threads')
      compileInThreads(exports as typeof import('node:worker_threads'), () => this.#programSettings());
    this.isolation.watchBuiltin(name, exports);
  }

  #programSettings(): ProgramSettings {
    const { projectRoot: root, cacheFolder, isDebugging, aliases, defines } = this.settings;
    return { root, cacheFolder, inlineMaps: isDebugging, modules: { aliases, defines } };
  }

  /** mock-fs patches the layer below node:fs, through which our own reports go too. */
  #onFileBinding(binding: object): void {
    rememberFileBinding(binding);
    this.isolation.watch(binding);
  }

  #onWrite(path: string): void {
    this.#writes.note(path);
    this.host.loader.codes.hasWritten = true;
  }
}
