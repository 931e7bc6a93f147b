// One project with programs of every kind, for the tests of this folder.
export const PROGRAMS = {
  'tsconfig.json': { compilerOptions: { module: 'esnext', target: 'es2022', paths: { '@/*': ['./src/*'] } } },
  'src/answer.ts': `
    enum Part { Low = 2, High = 40 }
    const twice = (method: () => number, _context: unknown) => () => method() * 2;
    class Sum { @twice static half() { return (Part.Low + Part.High) / 2; } }
    export interface Shape {}
    export const answer: number = Sum.half();`,
  'src/index.ts': `export { answer, Shape } from './answer';`,
  'store-run.config.ts': `export default { alias: { '~': './src', replaced: './src/state.js' }, define: { BUILD: '"test"' } };`,
  'configured.ts': `import { answer } from '~/index'; console.log(answer as number, BUILD);`,
  'configured-too.js': `import { state } from 'replaced'; console.log(state, BUILD);`,
  'node_modules/replaced/index.js': `exports.state = 'the package';`,
  'src/state.js': 'export const state = [];',
  'legacy/package.json': { type: 'commonjs' },
  'legacy/tsconfig.json': {
    compilerOptions: { module: 'commonjs', experimentalDecorators: true, emitDecoratorMetadata: true },
  },
  'legacy/other.ts': 'export const isMain = require.main === module;',
  'legacy/main.ts': `
    import 'reflect-metadata';
    import other = require('./other');
    const mark = (..._args: unknown[]) => {};
    @mark class Service { constructor(private name: string) {} }
    console.log(Reflect.getMetadata('design:paramtypes', Service)[0].name, require.main === module, other.isMain);`,
  'main.ts': `
    import { answer } from '@/index';
    await null;
    console.log(answer, import.meta.main, process.argv.slice(2).join());
    process.exitCode = 3;`,
  'mixed.js': `
    import { state } from './src/state.js';
    import './src/adds.js';
    console.log(state.join());`,
  'src/adds.ts': `import { state } from './state.js'; state.push('added' as string);`,
  'computed.js': `
    import { state } from './src/state.js';
    await import(['./src', 'adds.ts'].join('/'));
    console.log(state.join());`,
  'mapped.js': `import { answer } from '@/answer'; console.log(answer === 42 ? 'added' : answer);`,
  'throws.ts': `
    interface Unused {
      field: string;
    }
    throw new RangeError('too far' as string);`,
  'stuck.ts': 'await new Promise<void>(() => {});',
};
