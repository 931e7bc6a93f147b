// Lets a config's plugins change it, as Vite does, and names those whose other work is left undone.
import { messageOf } from '../../../support/usage-error.js';
import type { Plugin } from './known-plugins.js';
import type { Reading } from './reading.js';
import { isOptionsObject, mergeConfig, type ViteConfig } from './vite-config.js';

export interface ConfigEnvironment {
  command: 'serve';
  mode: string;
  isSsrBuild: false;
  isPreview: false;
}

type ConfigHook = (config: ViteConfig, environment: ConfigEnvironment) => Promise<ViteConfig | undefined>;

const ORDER: Record<string, number> = { pre: -1, post: 1 };

export function configEnvironment(mode: string): ConfigEnvironment {
  return { command: 'serve', mode, isSsrBuild: false, isPreview: false };
}

async function flatten(entry: unknown): Promise<Plugin[]> {
  const value = await entry;
  if (Array.isArray(value)) return (await Promise.all(value.map(flatten))).flat();
  return value && typeof value === 'object' ? [value as Plugin] : [];
}

function applies({ apply }: Plugin, config: ViteConfig, mode: string): boolean {
  if (typeof apply === 'function') return Boolean(apply({ ...config, mode }, configEnvironment(mode)));
  return !apply || apply === 'serve';
}

function rankOf({ enforce, config }: Plugin): number {
  const ofHook = isOptionsObject(config) ? ORDER[String(config.order)] : 0;
  return (ofHook ?? 0) * 3 + (ORDER[String(enforce)] ?? 0);
}

function report(reading: Reading, plugins: Plugin[], place: string): void {
  const nameOf = ({ name }: Plugin): string => `"${name ?? 'without a name'}"`;
  for (const plugin of plugins) {
    if (plugin.known?.unfollowed)
      reading.warn(`${place} has the plugin ${nameOf(plugin)}, but ${plugin.known.unfollowed}.`);
    if (plugin.configureVitest) {
      reading.doubt(
        `${place} has the plugin ${nameOf(plugin)}, whose configureVitest hook may change which tests run.`,
      );
    }
  }
  const names = [...new Set(plugins.filter(({ known }) => !known).map(nameOf))];
  if (names.length === 0) return;
  reading.warn(
    `${place} has the Vite plugin${names.length > 1 ? 's' : ''} ${names.join(', ')}. store-run calls only the config hook of a plugin, ` +
      'so what a plugin would resolve or compile is left as it is. Keep the tests that need that on Vitest.',
  );
}

export async function applyPlugins(
  reading: Reading,
  written: ViteConfig,
  mode: string,
  place: string,
): Promise<{ config: ViteConfig; plugins: Plugin[] }> {
  const plugins = (await flatten(written.plugins)).filter((plugin) => applies(plugin, written, mode));
  const context = { meta: { watchMode: false }, debug() {}, info() {}, warn() {} };
  let config: ViteConfig = { ...written, test: { ...written.test } };
  for (const plugin of plugins.toSorted((one, other) => rankOf(one) - rankOf(other))) {
    const hook = (isOptionsObject(plugin.config) ? plugin.config.handler : plugin.config) as ConfigHook | undefined;
    try {
      const changes = await hook?.call(context, config, configEnvironment(mode));
      if (changes && changes !== config) config = mergeConfig(config, changes);
    } catch (error) {
      reading.doubt(
        `${place} has the plugin "${plugin.name}", whose config hook may change which tests run, and failed: ${messageOf(error)}`,
      );
    }
  }
  report(reading, plugins, place);
  return { config, plugins };
}
