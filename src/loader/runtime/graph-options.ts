// What a module graph is given, and what it tells its owner.
import type { Code } from '../code/code-store.js';
import type { EsModule } from './es-module.js';
import type { OldFailureOptions } from './old-failures.js';
import type { ModuleRecord } from './record.js';
import type { UncompiledOptions } from './uncompiled.js';

/** Times the modules for --profile. Each `link` and `run` is followed by its `leave`, and the pairs nest. */
export interface LoadClock {
  /** A module is about to be read, compiled and linked. */
  link(id: string, importer: ModuleRecord | undefined, specifier: string): void;
  run(record: ModuleRecord): void;
  leave(): void;
}

/** The list of a file's `Dependencies` that a path belongs to. */
export type UseKind = 'paths' | 'modules' | 'packageFiles';

export interface GraphOptions extends UncompiledOptions {
  root: string;
  /** Builds the values of PARAMETERS for a module. */
  parametersFor(record: ModuleRecord, code: Code): unknown[];
  /** Lets an import of a name that is not exported be undefined, as it is under Vitest and Jest. */
  allowsMissingExports?: boolean;
  /**
   * Also runs the modules that only declare things and are never read, because coverage and a debugger would show the
   * difference.
   */
  runsEveryModule?: boolean;
  /** With this, a module that only declares things waits for its first read all the same, and the owner is told of it. */
  onDeferred?(record: EsModule): void;
  /** Set where Jest or Vitest is still in use. */
  oldFailures?: OldFailureOptions;
  /** Reads a file of the project that a running test requires. */
  readRequired?(file: string): string;
  /** Told once of each path of the project that is read or looked for. */
  onUse?(path: string, kind: UseKind): void;
  /** Whether `onUse` is also told of the files of packages, and which paths were only compiled and run. */
  sortsUses?: boolean;
  /** With `sortsUses`, told of each variable that a transformer has read. */
  onVariable?(name: string): void;
  /** Told of the paths that a module which outlives a reset has read or looked for. */
  onLastingUse?(paths: string[], holder: 'shared' | 'fixture'): void;
  /** Told when modules have been found and are about to run, except for a require() while a file loads. */
  onLinked?(): void;
  onExecuted?(record: ModuleRecord): void;
  onReset(): void;
  /** Told of a compiler option that has no effect here, once after each reset. */
  onUnfollowedOption?(message: string): void;
  /** Told when code is left to Node's own loader, so that we cannot know what it loads. */
  onUnseen?(reason: string): void;
  /** Told of code that may read what we cannot see. */
  onUnknown?(reason: string): void;
  /** Told of a loader hook that has no effect here. */
  onUnfollowed?(hook: string): void;
}
