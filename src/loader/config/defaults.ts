// Fills in the compiler options whose defaults change what runs. They differ between versions of TypeScript.
import type { CompilerOptions } from './tsconfig.js';

/** Whether `module` is node16, node18, node20 or nodenext. */
export function followsNode({ module }: CompilerOptions): boolean {
  return module?.startsWith('node') ?? false;
}

/** `major` is that of the project's TypeScript. Without one, the defaults are those of version 5. */
export function withDefaults(options: CompilerOptions, major: number): CompilerOptions {
  const isRecent = major >= 6;
  const isLatest = isRecent || options.module === 'nodenext';
  const target = options.target ?? (isLatest ? 'esnext' : followsNode(options) ? 'es2022' : 'es5');
  // A project that has no tsc, and does not ask for CommonJS, is not going to be turned into it.
  const module = options.module ?? (/^es[35]$/.test(target) && !Number.isNaN(major) ? 'commonjs' : 'esnext');
  return {
    ...options,
    target,
    module,
    strict: options.strict ?? isRecent,
    esModuleInterop: options.esModuleInterop ?? (isRecent || module === 'preserve' || followsNode(options)),
    // Code from before TypeScript 6 may still call or iterate what `import * as` gives, and that does no harm.
    hasBareNamespaces: !(options.esModuleInterop ?? module !== 'commonjs'),
    useDefineForClassFields:
      options.useDefineForClassFields ?? (target === 'esnext' || Number(target.slice(2)) >= 2022),
  };
}
