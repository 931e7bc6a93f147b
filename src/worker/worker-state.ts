// What lives as long as the worker: the loader with its compiled code, the capture of output, and the clean state.
import fs from 'node:fs';
import { resolve } from 'node:path';
import { ModuleHost } from '../collect/module-host.js';
import { projectHabits } from '../compat/habits/table.js';
import { mapStackTraces } from '../loader/code/stack-traces.js';
import { WORKER_FOLDER_VARIABLE, type RunSettings } from '../protocol.js';
import { hosting } from '../store/host.js';
import { readText } from '../support/files.js';
import { nativeRequire } from '../support/library.js';
import { rememberFileBinding } from '../support/originals.js';
import { isInPackage, pathOfFrame, realPathIn } from '../support/paths.js';
import { CoverageCounter } from './coverage.js';
import type { WorkerServices } from './file/services.js';
import { observeFileAccess, type Access } from './inputs/file-access.js';
import { InputLog } from './inputs/input-log.js';
import { observeCalls } from './inputs/observe.js';
import { observeProcesses } from './inputs/processes.js';
import { Isolation } from './isolation/isolation.js';
import { setEnvironment } from './isolation/process-state.js';
import { providedModules } from './provided-modules.js';
import { WORKER_FOLDER } from './reporting/journal.js';
import { OutputCapture } from './reporting/output-capture.js';

const STACK_FRAMES = 30;

function readAsNode(file: string): string {
  return isInPackage(file) ? readText(file) : fs.readFileSync(file, 'utf8').replace(/^\ufeff/, '');
}

export class WorkerState implements WorkerServices {
  readonly host: ModuleHost;
  readonly capture = new OutputCapture();
  readonly inputs = new InputLog();
  readonly isolation: Isolation;
  settings: RunSettings;
  counter: CoverageCounter | undefined;
  hasShared = false;
  readonly #builtins = new Set<string>();
  #mayHaveChangedFiles = false;

  constructor(settings: RunSettings) {
    const { root, cacheFolder, isDebugging } = settings;
    const { missingExport, requireReadsThroughFs } = projectHabits(settings);
    this.settings = settings;
    this.host = new ModuleHost({
      root,
      cacheFolder,
      inlineMaps: isDebugging,
      runsEveryModule: isDebugging || settings.coverage,
      provided: providedModules(settings),
      allowsMissingExports: missingExport === 'undefined',
      readRequired: requireReadsThroughFs ? readAsNode : undefined,
      onUse: (path) => this.inputs.note(path),
      onLinked: () => this.inputs.send(),
      onBuiltin: (exports, id) => this.#onBuiltin(id.slice('node:'.length), exports as object),
    });
    hosting.host = this.host;
    mapStackTraces(this.host.loader.codes);
    Error.stackTraceLimit = STACK_FRAMES;
    const { getBuiltinModule } = process;
    observeCalls(process, 'getBuiltinModule', ([id]) => {
      const exports = getBuiltinModule(id as string);
      if (exports) this.#onBuiltin((id as string).replace(/^node:/, ''), exports);
    });
    observeCalls(process, 'loadEnvFile', ([path = '.env']) =>
      this.#onAccess(resolve(pathOfFrame(String(path))), 'read'),
    );
    process.on('worker', () => this.#onUnseenWork());
    const { binding } = process as unknown as { binding(name: string): object };
    observeCalls(process, 'binding', ([name]) => name === 'fs' && this.#onFileBinding(binding('fs')));
    const { requireHooks } = this.host.loader;
    requireHooks.takeOverHandlers();
    this.isolation = new Isolation();
    this.isolation.watch(requireHooks.statics);
  }

  startRun(settings: RunSettings): void {
    this.settings = settings;
    if (settings.coverage) this.counter ??= new CoverageCounter();
    setEnvironment({ ...settings.env, [WORKER_FOLDER_VARIABLE]: WORKER_FOLDER });
    process.chdir(settings.root);
    this.isolation.acceptProcessState();
    this.host.loader.codes.refresh();
    this.host.testFiles = new Map(settings.testFiles.map((file) => [realPathIn(settings, file), file]));
  }

  startFile(file: string): string {
    if (this.#mayHaveChangedFiles) this.host.loader.codes.refresh();
    this.#mayHaveChangedFiles = false;
    this.inputs.startFile();
    for (const path of this.host.loader.graph.keptPaths) this.inputs.note(path);
    return (this.host.entry = realPathIn(this.settings, file));
  }

  #onBuiltin(name: string, exports: object): void {
    if (this.#builtins.has(name)) return;
    this.#builtins.add(name);
    if (name === 'fs/promises') this.#onBuiltin('fs', nativeRequire('node:fs') as object);
    if (name === 'fs')
      observeFileAccess(exports as typeof import('node:fs'), (path, access) => this.#onAccess(path, access));
    if (name === 'child_process')
      observeProcesses(exports as typeof import('node:child_process'), () => this.#onUnseenWork());
    this.isolation.watchBuiltin(name, exports);
  }

  /** mock-fs patches the layer below node:fs, through which our own reports go too. */
  #onFileBinding(binding: object): void {
    rememberFileBinding(binding);
    this.isolation.watch(binding);
  }

  #onAccess(path: string, access: Access): void {
    if ((access === 'write' || access === 'fill') && !isInPackage(path)) this.#mayHaveChangedFiles = true;
    this.inputs.noteAccess(path, access);
  }

  #onUnseenWork(): void {
    this.#mayHaveChangedFiles = true;
    this.inputs.noteUnseen();
  }
}
