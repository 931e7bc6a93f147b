// What can be told of a source and its settings without compiling it.
import { crc32 } from 'node:zlib';
import { MAY_HOIST } from '../compile/hoist.js';
import type { FileSettings } from '../config/file-settings.js';
import { typeOptionsKey } from '../typescript/type-options.js';

const ENGINE = process.versions.v8;

/** Whether `import(` stands anywhere but in a comment of its own line, where JSDoc types often have it. */
function mayImport(source: string): boolean {
  for (const { index } of source.matchAll(/\bimport\s*\(/g)) {
    const before = source.slice(source.lastIndexOf('\n', index) + 1, index);
    if (!/^\s*(?:\/\/|\/?\*)/.test(before) || before.includes('*/')) return true;
  }
  return false;
}

/** Whether the source needs no change, if V8 takes it for a script. */
export function mayRunAsItIs(source: string, { transform, isTypeScript, compile }: FileSettings): boolean {
  if (transform || isTypeScript || compile.isModule || compile.commonJs?.isAlwaysStrict) return false;
  return !mayImport(source) && (compile.isInPackage || !MAY_HOIST.test(source));
}

/** The key names V8, because an entry also stands for the fact that this engine accepts the code. */
export function keyOf(settings: FileSettings): string {
  return settings.compileKey + typeOptionsKey(settings) + ENGINE;
}

/** Is the same in two processes that have compiled the same source in the same way. */
export function checksumOfCode({ source, settings }: { source: string; settings: FileSettings }): number {
  const { transform, compile } = settings;
  // Projects may compile the same JSX in different ways.
  const mayDiffer = transform || compile.commonJs || compile.extension.endsWith('x');
  return crc32(source, mayDiffer ? crc32(settings.compileKey) : 0);
}
