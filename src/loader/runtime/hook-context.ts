// The `context` that Node gives to a customization hook, and what a hook's changes to it mean.
import { getOrCreate } from '../../support/maps.js';
import type { FileSettings } from '../config/file-settings.js';
import type { Origin } from './record.js';

export interface HookContext {
  conditions?: Iterable<string>;
  importAttributes?: object;
  parentURL?: string;
  format?: string | null;
}

const WITH_ATTRIBUTES = /\b(?:from|import)\s*(['"])(.+?)\1\s*(?:with|assert)\s*\{([^}]*)\}/g;
const ATTRIBUTE = /(['"]?)([\w$-]+)\1\s*:\s*(['"])(.*?)\3/g;

const variants = new WeakMap<FileSettings, Map<string, FileSettings>>();

/** The compiled code has no use for the attributes of an import statement, so they are read from the source. */
export function attributesOf(specifier: string, { importOptions, code }: Origin): object {
  if (importOptions) return { ...(importOptions.with ?? importOptions.assert) };
  const list = [...(code?.source.matchAll(WITH_ATTRIBUTES) ?? [])].find((match) => match[2] === specifier)?.[3] ?? '';
  return Object.fromEntries([...list.matchAll(ATTRIBUTE)].map(([, , name, , value]) => [name!, value]));
}

/** An origin whose requests also match these export conditions. */
export function withConditions(origin: Origin, added: string[]): Origin {
  if (added.length === 0) return origin;
  const { compilerOptions } = origin.settings;
  const customConditions = [...(compilerOptions.customConditions ?? []), ...added];
  const settings = getOrCreate(
    getOrCreate(variants, origin.settings, () => new Map<string, FileSettings>()),
    added.join(),
    () => ({ ...origin.settings, compilerOptions: { ...compilerOptions, customConditions } }),
  );
  // The code remembers resolutions that were made without them.
  return { ...origin, settings, code: undefined };
}
