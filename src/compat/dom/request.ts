// Works out which DOM a file wants, from the config and from comments such as "@vitest-environment jsdom".
import type { DomHabits } from '../../store/dom-habits.js';
import type { FileSession } from '../../store/session.js';
import { readText } from '../../support/files.js';
import { library } from '../../support/library.js';
import { parse } from '../../support/real.js';
import { projectHabits } from '../habits/table.js';
import type { DomPackage, DomRequest } from './types.js';

type Environment = Pick<DomRequest, 'library' | 'wrapper' | 'keptGlobals'> & { options?: object };

const FETCH_AND_STREAMS = [
  ...['fetch', 'Request', 'Response', 'Headers', 'FormData', 'Blob', 'URL', 'URLSearchParams', 'structuredClone'],
  ...['AbortController', 'AbortSignal', 'BroadcastChannel', 'ReadableStream', 'TransformStream'],
  ...['TextEncoder', 'TextDecoder', 'TextEncoderStream', 'TextDecoderStream'],
];
const JEST_JSDOM = 'jest-environment-jsdom';
const JEST_HAPPY_DOM = '@happy-dom/jest-environment';

const ENVIRONMENTS = new Map<string, Environment | undefined>([
  ['node', undefined],
  ['jsdom', { library: 'jsdom', wrapper: JEST_JSDOM, keptGlobals: [] }],
  [
    'jest-fixed-jsdom',
    { library: 'jsdom', wrapper: JEST_JSDOM, keptGlobals: FETCH_AND_STREAMS, options: { customExportConditions: [] } },
  ],
  ['happy-dom', { library: 'happy-dom', wrapper: JEST_HAPPY_DOM, keptGlobals: [] }],
  [JEST_HAPPY_DOM, { library: 'happy-dom', wrapper: JEST_HAPPY_DOM, keptGlobals: [] }],
]);

const OPTION_KEYS: Record<DomPackage, string> = { jsdom: 'jsdom', 'happy-dom': 'happyDOM' };

const COMMENT_PLACES: Record<DomHabits['commentIsIn'], RegExp> = {
  'first-block': /^\s*(?:\/\*[^]*?\*\/)?/,
  'leading-comments': /^\s*(?:\/\*[^]*?\*\/\s*|\/\/.*\s*)*/,
  'whole-file': /^[^]*/,
};

/** A config may give the whole name of the package, or what `require.resolve` makes of it. */
function shortName(name: string): string {
  const inPackage = /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(name.replaceAll('\\', '/'))?.[1];
  return (inPackage ?? name).replace(/^jest-environment-/, '');
}

function environmentNamed(name: string, source: string): Environment | undefined {
  if (!ENVIRONMENTS.has(shortName(name)))
    throw new Error(
      `The environment "${name}", which ${source} asks for, is not supported by store-run. ` +
        'Use node, jsdom or happy-dom, and move what the environment adds to a "setup" module.',
    );
  return ENVIRONMENTS.get(shortName(name));
}

function optionsIn(comments: string, file: FileSession): object {
  const [comment, text] = /@(?:jest|vitest)-environment-options\s+(\{[^]*)/.exec(comments) ?? [];
  if (text === undefined) return {};
  // The JSON may go on over several lines of a block comment, and ends at the first brace that makes it whole.
  const json = text.split('*/')[0]!.replaceAll(/\n\s*\*/g, '\n');
  for (let end = json.indexOf('}'); end >= 0; end = json.indexOf('}', end + 1)) {
    try {
      return parse(json.slice(0, end + 1)) as object;
    } catch {
      continue;
    }
  }
  throw new SyntaxError(`"${comment!.split(/\*\/|\n/)[0]!.trim()}" in ${file.name} must give JSON.`);
}

function configuredName({ settings, path }: FileSession): { name: string; isOwn: boolean } {
  const { environment: own, compat } = settings;
  const byGlob = compat?.old?.environmentByGlob?.find(([glob]) =>
    library<typeof import('picomatch')>('picomatch').isMatch(path, glob),
  );
  if (byGlob) return { name: byGlob[1], isOwn: false };
  return { name: own ?? compat?.old?.environment ?? 'node', isOwn: own !== undefined };
}

export function requestedDom(file: FileSession): DomRequest | undefined {
  const old = file.settings.compat?.old;
  const usual = projectHabits(file.settings).dom;
  // A comment is held to its strict form only where the old runner alone has the say.
  const place =
    old?.oldFailures !== 'error' && usual.commentIsIn === 'first-block' ? 'leading-comments' : usual.commentIsIn;
  const text = readText(file.path);
  const comments = text.includes('-environment') ? COMMENT_PLACES[place].exec(text)![0] : '';
  const inComment = /@(?:jest|vitest)-environment\s+([\w@.<][\w@./<>-]*(?<![.>]))/.exec(comments)?.[1];
  const configured = configuredName(file);
  const environment = environmentNamed(inComment ?? configured.name, inComment ? file.name : 'the config');
  if (!environment) return undefined;

  const given = old?.environmentOptions ?? {};
  const ofConfig =
    usual.optionsAre === 'flat' ? given : (given[OPTION_KEYS[environment.library]] as object | undefined);
  // A suite that was set up for store-run by hand may count on Node's globals, such as fetch.
  const isByHand = !old || (configured.isOwn && inComment === undefined);
  const habits = { ...usual };
  if (isByHand && usual.nodeGlobals === 'hidden') habits.nodeGlobals = old ? 'without-immediates' : 'kept';
  return {
    ...environment,
    habits,
    options: { url: usual.url, ...environment.options, ...ofConfig, ...optionsIn(comments, file) },
  };
}
