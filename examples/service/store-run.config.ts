import { defineConfig } from 'store-run';

export default defineConfig({
  projects: [
    { name: 'unit', include: 'testing/unit' },
    // PGlite is WebAssembly. In a run this short, optimising it would cost more time than it saves.
    { name: 'api', include: 'testing/api', nodeOptions: ['--liftoff-only'] },
  ],
});
