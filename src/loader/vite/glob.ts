// Which files a call of `import.meta.glob` stands for, and under which keys.
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { Alias } from '../../protocol.js';
import { library } from '../../support/library.js';
import { isRecord } from '../../support/values.js';
import { aliasTargets } from '../resolve/aliases.js';

export interface GlobContext {
  importer: string;
  root: string;
  aliases: Alias[];
  /** The paths that `paths` of tsconfig.json or `imports` of package.json give for a specifier. */
  mappedPaths(specifier: string): string[];
}

interface GlobOptions {
  eager?: boolean;
  import?: string;
  query?: string | Record<string, string | number | boolean>;
  as?: string;
  base?: string;
  exhaustive?: boolean;
  caseSensitive?: boolean;
}

export interface GlobResult {
  matches: { key: string; specifier: string }[];
  isEager: boolean;
  /** The one export that is wanted of each module. */
  exportName?: string;
  /** The folders in which a new file may change the result. */
  folders: string[];
}

const OPTION_TYPES: Record<keyof GlobOptions, string[]> = {
  eager: ['boolean'],
  import: ['string'],
  query: ['string', 'object'],
  as: ['string'],
  base: ['string'],
  exhaustive: ['boolean'],
  caseSensitive: ['boolean'],
};

const slashed = (path: string): string => path.split(sep).join('/');
const dotted = (path: string): string => (path.startsWith('../') ? path : `./${path}`);

export function refuseGlob(reason: string): never {
  throw new TypeError(`import.meta.glob ${reason}.`);
}

function checkOptions(options: unknown): GlobOptions {
  if (!isRecord(options)) refuseGlob('takes an object of options');
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(OPTION_TYPES, key)) refuseGlob(`has no option "${key}"`);
    const types = OPTION_TYPES[key as keyof GlobOptions];
    if (!types.includes(typeof value)) refuseGlob(`takes a ${types.join(' or ')} for "${key}"`);
  }
  const { as, query, base } = options as GlobOptions;
  if (as && query) refuseGlob('takes either "as" or "query"');
  if (base && !/^\.{0,2}\//.test(base)) refuseGlob('takes a "base" that starts with /, ./ or ../');
  return options;
}

function queryOf({ as, query = as ?? '' }: GlobOptions): string {
  const text =
    typeof query === 'string'
      ? query
      : Object.entries(query)
          .map(([key, value]) => (value === '' ? key : `${key}=${value}`))
          .join('&');
  return text === '' || text.startsWith('?') ? text : `?${text}`;
}

/** Divides a glob into the real folder that it starts from, and the rest. */
function anchor(glob: string, folder: string, context: GlobContext): [folder: string, rest: string] {
  const parts = glob.split('/');
  const firstWild = parts.findIndex((part) => /[*?[\]{}\\]/.test(part));
  const rest = parts.slice(firstWild).join('/');
  const start = glob.slice(0, glob.length - rest.length);
  if (glob.startsWith('/')) return [join(context.root, start), rest];
  if (/^\.\.?\//.test(glob)) return [resolve(folder, start), rest];
  if (glob.startsWith('**')) return [context.root, rest];
  const targets = [...aliasTargets(glob, context.aliases), ...context.mappedPaths(glob)].filter((one) =>
    isAbsolute(one),
  );
  const folders = targets.map((target) => target.slice(0, target.length - rest.length));
  const found = folders.find((one) => process.getBuiltinModule('node:fs').existsSync(one)) ?? folders[0];
  return [resolve(found ?? refuseGlob(`cannot resolve "${glob}". It must start with /, ./ or an alias`)), rest];
}

export function findGlobbed(context: GlobContext, patterns: unknown, given: unknown = {}): GlobResult {
  const globs = [patterns]
    .flat()
    .map((glob) => (typeof glob === 'string' ? glob : refuseGlob('takes strings as its patterns')));
  const options = checkOptions(given);
  const { base, exhaustive = false, caseSensitive = true } = options;
  const { importer, root } = context;
  const folder = base?.startsWith('/') ? join(root, base) : resolve(dirname(importer), base ?? '.');
  const { sync, convertPathToPattern } = library<typeof import('fast-glob')>('fast-glob');
  const wanted = globs.filter((glob) => !glob.startsWith('!')).map((glob) => anchor(glob, folder, context));
  const unwanted = globs
    .filter((glob) => glob.startsWith('!'))
    .map((glob) => {
      if (glob.startsWith('!**')) return glob.slice(1);
      const [start, rest] = anchor(glob.slice(1), folder, context);
      return `${convertPathToPattern(start)}/${rest}`;
    });
  const isUnwanted = library<typeof import('picomatch')>('picomatch')(
    unwanted.flatMap((glob) => [glob, `${glob}/**`]),
    { dot: true, nocase: !caseSensitive },
  );
  const search = {
    dot: exhaustive,
    caseSensitiveMatch: caseSensitive,
    extglob: false,
    ignore: exhaustive ? [] : ['**/node_modules/**'],
  };
  const found = wanted.flatMap(([cwd, rest]) =>
    sync(rest, { ...search, cwd, suppressErrors: true }).map((name) => slashed(join(cwd, name))),
  );
  const files = [...new Set(found)].filter((file) => file !== slashed(importer) && !isUnwanted(file)).sort();

  const isRelative = base !== undefined || globs.every((glob) => /^[.!]/.test(glob));
  const keyOf = (file: string): string => {
    const path = slashed(relative(isRelative ? folder : root, file));
    return isRelative || path.startsWith('../') ? dotted(path) : `/${path}`;
  };
  const exportName = options.import ?? (options.as === 'raw' || options.as === 'url' ? 'default' : undefined);
  return {
    matches: files.map((file) => ({
      key: keyOf(file),
      specifier: dotted(slashed(relative(dirname(importer), file))) + queryOf(options),
    })),
    isEager: options.eager === true,
    exportName: exportName === '*' ? undefined : exportName,
    folders: wanted.map(([start]) => start),
  };
}
