// The Vite plugins that we know by their package's name, and so need not load.
import { isOptionsObject, listOf, type Options, type ViteConfig } from './vite-config.js';

export interface Plugin extends Options {
  name?: string;
  /** Only our stand-ins have this. */
  known?: {
    /** The endings of the files that only this plugin can compile. */
    compiles?: string[];
    /** What it does that we do not. */
    unfollowed?: string;
  };
}

type PluginMaker = (options?: Options) => Omit<Plugin, 'name'>;

function jsxPlugin(importSource: unknown, isClassic: boolean, unfollowed?: string): Omit<Plugin, 'name'> {
  const jsx = isClassic ? { runtime: 'classic' } : { runtime: 'automatic', importSource };
  return {
    known: { unfollowed },
    config: (): ViteConfig => ({ oxc: { jsx }, esbuild: { jsx: jsx.runtime, jsxImportSource: importSource } }),
  };
}

function compilerOptionsIn({ babel, plugins, compiler }: Options): string | undefined {
  const hasBabel = isOptionsObject(babel)
    ? listOf(babel.plugins).length + listOf(babel.presets).length > 0 || babel.babelrc || babel.configFile
    : babel;
  if (hasBabel) return 'its Babel plugins are not run';
  return listOf(plugins).length > 0 || compiler ? 'its compiler plugins are not run' : undefined;
}

const react: PluginMaker = (options = {}) =>
  jsxPlugin(options.jsxImportSource, options.jsxRuntime === 'classic', compilerOptionsIn(options));
const followsPaths: PluginMaker = () => ({
  known: {},
  config: (): ViteConfig => ({ resolve: { tsconfigPaths: 'by-plugin' } }),
});
const withoutEffect: PluginMaker = () => ({ known: {} });
const compiling =
  (...compiles: string[]): PluginMaker =>
  () => ({ known: { compiles } });
const unfollowed =
  (text: string): PluginMaker =>
  () => ({ known: { unfollowed: text } });

/** Each with the names under which it is exported, besides `default`. */
const PLUGINS: Record<string, [PluginMaker, ...names: string[]]> = {
  '@vitejs/plugin-react': [react],
  '@vitejs/plugin-react-swc': [react],
  '@vitejs/plugin-react-oxc': [react],

  'vite-tsconfig-paths': [followsPaths],
  '@nx/vite/plugins/nx-tsconfig-paths.plugin': [followsPaths, 'nxViteTsPaths'],
  // It is there for decorator metadata, which we emit as tsconfig.json says.
  'unplugin-swc': [withoutEffect, 'vite'],

  // These serve only the build or the dev server.
  'vite-plugin-dts': [withoutEffect],
  'unplugin-dts/vite': [withoutEffect],
  'vite-plugin-checker': [withoutEffect, 'checker'],
  'vite-plugin-inspect': [withoutEffect],
  'vite-plugin-vue-devtools': [withoutEffect],
  'vite-plugin-externalize-deps': [withoutEffect, 'externalizeDeps'],
  'rollup-plugin-visualizer': [withoutEffect, 'visualizer'],
  '@vitejs/plugin-legacy': [withoutEffect],
  '@vitejs/plugin-basic-ssl': [withoutEffect],
  '@tailwindcss/vite': [withoutEffect],
  '@codecov/vite-plugin': [withoutEffect, 'codecovVitePlugin'],
  '@codspeed/vitest-plugin': [withoutEffect],
  '@nx/vite/plugins/nx-copy-assets.plugin': [withoutEffect, 'nxCopyAssetsPlugin'],

  '@vitejs/plugin-vue': [compiling('.vue')],
  '@vitejs/plugin-vue2': [compiling('.vue')],
  'unplugin-vue/vite': [compiling('.vue')],
  '@vitejs/plugin-vue-jsx': [compiling('.jsx', '.tsx')],
  '@sveltejs/vite-plugin-svelte': [compiling('.svelte', '.svelte.js', '.svelte.ts'), 'svelte', 'vitePreprocess'],
  'vite-plugin-solid': [compiling('.jsx', '.tsx')],
  '@mdx-js/rollup': [compiling('.mdx', '.md')],
  'vite-plugin-svgr': [compiling('.svg?react')],

  '@vitest/browser-playwright': [unfollowed('it drives a browser'), 'playwright'],
  '@vitest/browser-webdriverio': [unfollowed('it drives a browser'), 'webdriverio'],
  '@vitest/browser-preview': [unfollowed('it drives a browser'), 'preview'],
};

export function pluginStandIns(): Record<string, () => object> {
  return Object.fromEntries(
    Object.entries(PLUGINS).map(([name, [make, ...names]]) => {
      const create = (options?: Options): Plugin => ({ name, ...make(options) });
      const extra = make === react ? { reactCompilerPreset: () => ({}) } : {};
      // A CommonJS config calls what require() gives.
      return [
        name,
        () => Object.assign(create, extra, Object.fromEntries(['default', ...names].map((one) => [one, create]))),
      ];
    }),
  );
}
