// What the store needs from the code that loads the modules. Without our loader, it can rely only on the call stack.
import { userCallSites, type Position } from '../support/call-sites.js';
import { findRoot, projectPath } from '../support/paths.js';
import type { Modules } from './session.js';
import type { AnyClass, Fixture } from './types.js';

export interface Place {
  /** Where the decorator or call is written. */
  position: Position;
  /** The module that the registration belongs to, as ids spell it. */
  file: string;
  /** Whether a module that is not itself a test file made the registration while it was imported. */
  isFromHelper: boolean;
}

/** A decorator without parentheses has no stack frame of its own, so it is found by what it decorates. */
export interface BareDecorator {
  className: string | undefined;
  member: string | undefined;
}

export interface Host {
  locate(bare?: BareDecorator): Place;
  /** The class whose decorators are being applied, as it was declared. */
  classInProgress?: AnyClass;
  /** Gives the modules that a mock acts on when no test run is in progress, as under collect(). */
  modulesToMock?(): Modules;
  /** Notes where a fixture is made. Throws if it is one that could not be found again. */
  defineFixture?(fixture: Fixture<unknown>): void;
  /** Throws when it is too late to register. */
  assertOpen?(what: string): void;
}

/** A value that all copies of this package in a process share. */
export function processWide<Value>(name: string, create: () => Value): Value {
  const key = Symbol.for(`store-run.${name}`);
  if (!(key in globalThis)) Object.defineProperty(globalThis, key, { value: create(), configurable: true });
  return Reflect.get(globalThis, key) as Value;
}

function createPlainHost(): Host {
  let root: string | undefined;
  return {
    locate(): Place {
      root ??= findRoot(process.cwd());
      const position = userCallSites(10)[0] ?? { file: root, line: 1, column: 1 };
      return { position, file: projectPath(root, position.file), isFromHelper: false };
    },
  };
}

export const hosting = processWide('host', () => ({ host: createPlainHost() }));

export function describePlace({ file, position }: Place): string {
  return `${position.file.replaceAll('\\', '/').endsWith(file) ? file : position.file}:${position.line}`;
}

/** An error about a decorator, whose stack starts at the decorator's own line. */
export function usageErrorAt(message: string, { position }: Place): TypeError {
  const error = new TypeError(message);
  error.stack = `TypeError: ${message}\n    at ${position.file}:${position.line}:${position.column}`;
  return error;
}
