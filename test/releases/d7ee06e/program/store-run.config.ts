import { defineConfig, type Config } from 'store-run';

const config: Config = { workers: 1, grep: /./, isolate: 'file', coverage: { enabled: false, thresholds: { lines: 80 } } };
export default defineConfig(config);
