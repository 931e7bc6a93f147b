import { defineConfig } from 'store-run';

export default defineConfig({ setup: 'testing/_dom.ts' });
