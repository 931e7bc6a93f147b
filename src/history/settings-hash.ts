// A hash of the settings that can change a test's verdict. It is the same in another folder and on another machine of
// the same kind. The config is evaluated in every run, so whatever it read is in here by its effect.
import { sep } from 'node:path';
import { launchOf } from '../config/launch.js';
import type { RunOptions } from '../config/options.js';
import type { RunSettings } from '../protocol.js';
import { nativeRequire } from '../support/library.js';
import { escapeRegex } from '../support/escape-regex.js';

/** Set by the build. */
declare const BUILD_ID: string;

/** Node, or a library inside it, reads these where no test can be seen to. */
const READ_BY_NODE = [
  /^(?:TZ|TZDIR|LANG|LANGUAGE|LC_\w+|ICU_\w+|OPENSSL_\w+|SSL_CERT_\w+|UV_THREADPOOL_SIZE|(?:FORCE|NO)_COLOR)$/,
  /^NODE_(?:ENV|OPTIONS|PATH|DEBUG\w*|ICU_DATA|EXTRA_CA_CERTS|NO_WARNINGS|DISABLE_COLORS|PENDING_DEPRECATION)$/,
  /^NODE_(?:PRESERVE_SYMLINKS\w*|TLS_REJECT_UNAUTHORIZED|USE_\w+|SKIP_PLATFORM_CHECK)$/,
];

/** These choose the tests, or say where and how a run is recorded. Every other setting counts, also a new one. */
const NOT_COUNTED = ['selection', 'bail', 'cacheFolder', 'profile', 'reuse', 'testFiles', 'env', 'configInputs'];

/** Gives the value as JSON with a mark in place of the root, also where a pattern or a URL spells it. */
export function jsonWithoutRoot(value: unknown, root: string): string {
  const slashed = root.replaceAll(sep, '/');
  const spellings = [root, slashed].flatMap((one) => [
    one,
    escapeRegex(one),
    one.replace(/[.*+?^${}()|[\]\\/]/g, '\\$&'),
  ]);
  let text = JSON.stringify(value);
  for (const spelling of new Set([...spellings, encodeURI(slashed)]))
    text = text.replaceAll(JSON.stringify(spelling).slice(1, -1), '<root>');
  return text;
}

/** `settings` are those of the plan, from before any global set-up. The second argument is the plan's project. */
export function settingsHashOf(
  settings: RunSettings,
  { globalSetup, config }: { globalSetup: string[]; config: { options: Pick<RunOptions, 'isolate'> } },
): string {
  const { execArgv, env } = launchOf(settings);
  const byName = ([one]: [string, unknown], [other]: [string, unknown]): number => (one < other ? -1 : 1);
  const counted = Object.entries(settings).filter(([key, value]) => value !== undefined && !NOT_COUNTED.includes(key));
  const variables = Object.entries(env).filter(([name]) => READ_BY_NODE.some((names) => names.test(name)));
  // The machine has a time zone also where TZ is not set.
  const zone = [0, 6].map((month) => new Date(2020, month).getTimezoneOffset());
  const all = [
    [BUILD_ID, process.version, process.platform, process.arch, zone],
    [counted.sort(byName), globalSetup, config.options.isolate ?? 'file'],
    [execArgv, variables.sort(byName)],
  ];
  const { createHash } = nativeRequire('node:crypto') as typeof import('node:crypto');
  return createHash('sha256').update(jsonWithoutRoot(all, settings.root)).digest('hex').slice(0, 32);
}
