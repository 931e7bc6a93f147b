// Reads the .env files of a mode, as Vite does.
import { resolve } from 'node:path';
import { isFile } from '../../../support/paths.js';
import { readEnvFile } from '../../env-file.js';
import type { OldConfigRequest } from '../old-config.js';
import { listOf, type OneOrMore } from './vite-config.js';

type Variables = Record<string, string>;

const REFERENCE = /\\\$|\$\{([^{}]+)\}|\$([A-Za-z_]\w*)/g;

/** Replaces `$NAME`, `${NAME}`, `${NAME:-fallback}` and `${NAME:+alternative}`. `open` guards against a circle. */
function expand(text: string, variables: Variables, open: string[]): string {
  return text.replace(REFERENCE, (_match, braced?: string, bare?: string) => {
    if (braced === undefined && bare === undefined) return '$';
    const [, name = '', operator = '', other = ''] = /^(.*?)(?:(:?[-+])(.*))?$/s.exec(braced ?? bare!)!;
    const written = open.includes(name) ? undefined : variables[name];
    const value = process.env[name] ?? (written && expand(written, variables, [...open, name]));
    const otherwise = (): string => expand(other, variables, open);
    if (operator.endsWith('+')) return value ? otherwise() : '';
    return value || otherwise();
  });
}

/** The variables of the files whose names have one of the prefixes. What the shell has set wins. */
export function readEnvFiles(
  { dependOn }: OldConfigRequest,
  mode: string,
  folder: string | false,
  prefixes: OneOrMore<string> = 'VITE_',
): Variables {
  const names = ['.env', '.env.local', `.env.${mode}`, `.env.${mode}.local`];
  const files = folder === false ? [] : names.map((name) => resolve(folder, name));
  for (const file of files) dependOn(file);
  const all = Object.assign({}, ...files.filter(isFile).map(readEnvFile)) as Variables;
  const wanted = Object.keys(all).filter((name) => hasPrefix(name, prefixes));
  return Object.fromEntries(wanted.map((name) => [name, process.env[name] ?? expand(all[name]!, all, [name])]));
}

function hasPrefix(name: string, prefixes: OneOrMore<string>): boolean {
  return listOf(prefixes).some((prefix) => name.startsWith(prefix));
}

/** Vite's `loadEnv`, which also returns the shell's own variables. */
export function loadEnv(
  request: OldConfigRequest,
  mode: string,
  folder: string | false,
  prefixes: OneOrMore<string> = 'VITE_',
): Variables {
  const ofShell = Object.keys(process.env).filter((name) => hasPrefix(name, prefixes));
  return {
    ...readEnvFiles(request, mode, folder, prefixes),
    ...Object.fromEntries(ofShell.map((name) => [name, process.env[name]!])),
  };
}
