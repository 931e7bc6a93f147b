// Sets a thread or a process up to run TypeScript. The loader itself is loaded only when a file needs it.
import Module from 'node:module';
import { dirname, resolve } from 'node:path';
import { cacheFolderOf, findRoot, isInPackage } from '../support/paths.js';
import { HANDOVER_KEY, type Handover, type ProgramSettings } from './handover.js';
import { routeImports, routeRequire } from './node-loader.js';
import { compileInProcesses } from './processes.js';
import type { Program } from './program.js';
import { findEntry, followAliases, isJavaScript, needsLoader, needsOf } from './sources.js';
import { compileInThreads } from './threads.js';

const threads = process.getBuiltinModule('node:worker_threads');
const { runMain } = Module;

function currentEntry(): string | undefined {
  const [, script] = process.argv;
  return script === undefined || '_eval' in process ? undefined : findEntry(resolve(script));
}

function defaultSettings(entry: string | undefined): ProgramSettings {
  const root = findRoot(entry ? dirname(entry) : process.cwd(), '');
  const inlineMaps = /--inspect/.test([...process.execArgv, process.env.NODE_OPTIONS].join(' '));
  // A script outside any project leaves no folder behind.
  return root ? { root, cacheFolder: cacheFolderOf(root), inlineMaps } : { root: process.cwd(), inlineMaps };
}

function takeHandover(): Handover {
  if (threads.isMainThread) {
    const text = process.env[HANDOVER_KEY];
    delete process.env[HANDOVER_KEY];
    return JSON.parse(text ?? '{}') as Handover;
  }
  const handover = threads.getEnvironmentData(HANDOVER_KEY) as Handover | undefined;
  threads.setEnvironmentData(HANDOVER_KEY, undefined as never);
  return handover ?? {};
}

export class Installation {
  readonly #createProgram: (settings: ProgramSettings, entry: string | undefined) => Program;
  #settings: ProgramSettings | undefined;
  #program: Program | undefined;
  #isInstalled = false;
  #routesImports = false;

  constructor(createProgram: (settings: ProgramSettings, entry: string | undefined) => Program) {
    this.#createProgram = createProgram;
  }

  /** For `store-run/register`. */
  register(): void {
    // Node 20 also preloads modules in the thread of its import hooks, which has no parent port.
    if (!threads.isMainThread && !threads.parentPort) return;
    this.#install();
    this.#routeImports();
  }

  /** For a thread or process that a test or a registered program has started. */
  launch(): void {
    if (!threads.isMainThread && !threads.parentPort) return;
    const { settings, entry, execArgv, ownFlagCount = 0 } = takeHandover();
    this.#settings ??= settings;
    followAliases(this.#settings?.modules?.aliases ?? []);
    if (execArgv) process.execArgv = execArgv;
    process.execArgv.splice(0, ownFlagCount);
    this.#install();
    if ('_eval' in process) this.#routeImports();
    if (entry === undefined) return;
    process.argv[1] = entry;
    process.mainModule = undefined;
    Module.runMain(entry);
  }

  #programOf = (): Program => {
    if (this.#program) return this.#program;
    const entry = currentEntry();
    const ownEntry = entry && needsLoader(entry) ? entry : undefined;
    return (this.#program = this.#createProgram(this.#settings ?? defaultSettings(ownEntry), ownEntry));
  };

  #install(): void {
    if (this.#isInstalled) return;
    this.#isInstalled = true;
    routeRequire(this.#programOf);
    const settingsOf = (): ProgramSettings | undefined => this.#program?.settings ?? this.#settings;
    compileInThreads(threads, settingsOf);
    compileInProcesses(process.getBuiltinModule('node:child_process'), settingsOf);
    Module.syncBuiltinESMExports();
    // Node calls this to start the program, unless it has done so already, as under --import.
    Module.runMain = (...args): void => {
      Module.runMain = runMain;
      if (!this.#runEntry()) runMain(...args);
    };
  }

  /** Import hooks cost a thread on Node 20, so a program gets them only if it may need them. */
  #routeImports(): void {
    if (this.#routesImports) return;
    this.#routesImports = true;
    routeImports(this.#programOf);
  }

  /** Runs the entry in our loader, or tells that Node is to start it. */
  #runEntry(): boolean {
    const entry = currentEntry();
    if (entry === undefined) return false;
    // Only Node runs the modules of --import before the entry.
    const hasImports = /(?:^|\s)--import\b/.test([...process.execArgv, process.env.NODE_OPTIONS].join(' '));
    if (needsLoader(entry) && !hasImports) {
      this.#programOf().run(entry);
      return true;
    }
    // The project's JavaScript sees the constants too, though Node runs it.
    if (!isInPackage(entry) && Object.keys(this.#settings?.modules?.defines ?? {}).length > 0) this.#programOf();
    const needs = isJavaScript(entry) ? needsOf(entry) : undefined;
    if (needsLoader(entry) || (needs && (needs.loader || needs.unknownImport) && !needs.ownCompiler))
      this.#routeImports();
    return false;
  }
}
