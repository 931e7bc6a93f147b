// Has Node keep V8's code for what it loads itself, such as the compiler and the ES modules among jsdom's dependencies.
import Module from 'node:module';
import { join } from 'node:path';

/** Node 20 has neither. */
const { enableCompileCache, flushCompileCache } = Module as {
  enableCompileCache?(folder: string): unknown;
  flushCompileCache?(): void;
};

export function cacheNativeCode(cacheFolder: string): void {
  enableCompileCache?.(join(cacheFolder, 'node'));
}

/** Node would save it at the exit, but a worker is killed. */
export function saveNativeCode(): void {
  flushCompileCache?.();
}
