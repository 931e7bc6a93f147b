// The compiler options of a batch of generated programs.
import { createRandom } from '../../support/random.js';

/** Programs with seeds next to each other share their options, and so one run of tsc. */
export const BATCH_SIZE = 10;

const FORMATS = [
  { module: 'commonjs', type: 'commonjs' },
  { module: 'node16', type: 'module' },
  { module: 'esnext', type: 'module', moduleResolution: 'bundler' },
  { module: 'node16', type: 'commonjs' },
];

/** Any twelve batches in a row have each format with standard decorators once, and with legacy ones twice. */
export function optionsOf(batch) {
  const { below, pick } = createRandom(-batch - 2);
  const { type, ...format } = FORMATS[batch % FORMATS.length];
  const isLegacy = batch % 3 !== 0;
  const verbatimModuleSyntax = type === 'module' && below(4) === 0;
  const compilerOptions = {
    ...format,
    module: format.module === 'node16' ? pick(['node16', 'node16', 'nodenext']) : format.module,
    target: pick(['es2020', 'es2021', 'es2022', 'es2022']),
    lib: ['es2022'],
    types: [],
    strict: below(2) === 0,
    experimentalDecorators: isLegacy,
    emitDecoratorMetadata: isLegacy && below(6) > 0,
    strictNullChecks: pick([undefined, undefined, undefined, undefined, true, false]),
    strictPropertyInitialization: false,
    useDefineForClassFields: pick([undefined, true, false]),
    isolatedModules: verbatimModuleSyntax || below(4) === 0,
    verbatimModuleSyntax,
    importHelpers: below(5) === 0,
    esModuleInterop: pick([undefined, true, false]),
    preserveConstEnums: pick([undefined, undefined, true]),
    resolveJsonModule: true,
  };
  return { type, compilerOptions };
}
