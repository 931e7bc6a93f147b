// In the transformers' thread: notes the files, modules and variables that they read.
import { createRequire, syncBuiltinESMExports } from 'node:module';
import { isAbsolute, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isInPackage } from '../../support/paths.js';
import { stateOf } from './input-state.js';
import type { Input, InputKind } from './messages.js';

type Functions = Record<string, ((...args: unknown[]) => unknown) | undefined>;

const require = createRequire(import.meta.url);
const READS: Record<string, InputKind> = {
  ...Object.fromEntries(
    ['readFile', 'open', 'createReadStream', 'copyFile', 'stat', 'lstat'].map((name) => [name, 'content']),
  ),
  ...Object.fromEntries(['exists', 'access', 'realpath'].map((name) => [name, 'kind'])),
  readdir: 'listing',
  opendir: 'listing',
};
/** The functions through which a transformer may learn what we cannot see. */
const UNSEEN: Record<string, string[]> = {
  child_process: ['spawn', 'spawnSync', 'exec', 'execSync', 'execFile', 'execFileSync', 'fork'],
  worker_threads: ['Worker'],
  fs: ['glob', 'globSync'],
};

function before(holder: Functions, name: string, note: (args: unknown[]) => void): void {
  const original = holder[name];
  if (!original) return;
  holder[name] = new Proxy(original, {
    apply: (target, self, args: unknown[]) => (note(args), Reflect.apply(target, self, args)),
    construct: (target, args: unknown[], subclass) => (note(args), Reflect.construct(target, args, subclass) as object),
  });
}

export class Observer {
  hasUnseenInputs = false;
  /** The file that is being compiled. */
  subject: string | undefined;
  readonly #variables: Record<string, string | undefined>;
  readonly #noted = new Set<string>();
  #inputs: Input[] = [];
  #isNoting = false;

  constructor(variables: Record<string, string | undefined>) {
    this.#variables = variables;
    this.#observeFiles();
    this.#observeVariables();
    this.#observeScripts();
    const noteUnseen = (): void => void (this.hasUnseenInputs = true);
    for (const [module, names] of Object.entries(UNSEEN))
      for (const name of names) before(require(`node:${module}`) as Functions, name, noteUnseen);
    before((require('node:net') as typeof import('node:net')).Socket.prototype as never, 'connect', noteUnseen);
    syncBuiltinESMExports();
  }

  get hasAddon(): boolean {
    return Object.keys(require.cache).some((path) => path.endsWith('.node'));
  }

  /** What has been read since the last call. */
  take(): Input[] {
    for (const path in require.cache) this.notePath('content', path);
    return this.#inputs.splice(0);
  }

  notePath(kind: InputKind, path: string): void {
    this.#note(kind === 'content' && isInPackage(path) ? 'stamp' : kind, path);
  }

  #note(kind: InputKind, name: string): void {
    if (this.#isNoting || this.#noted.size === this.#noted.add(`${kind} ${name}`).size) return;
    this.#isNoting = true;
    this.#inputs.push([kind, name, stateOf(kind, name, this.#variables)]);
    this.#isNoting = false;
  }

  #observeFiles(): void {
    const fs = require('node:fs') as typeof import('node:fs');
    for (const [name, kind] of Object.entries(READS)) {
      const note = ([path, options]: unknown[]): void => {
        if (typeof path === 'number' || (name === 'open' && /^[wa]/.test(String(options)))) return;
        if ((options as { recursive?: boolean } | undefined)?.recursive) this.hasUnseenInputs = true;
        const absolute = path instanceof URL ? fileURLToPath(path) : resolve(String(path));
        // A look at the file itself must not make the results for all later files depend on it.
        if (absolute !== this.subject || (kind === 'content' && !name.endsWith('stat'))) this.notePath(kind, absolute);
      };
      before(fs as never, name, note);
      before(fs as never, `${name}Sync`, note);
      before(fs.promises as never, name, note);
    }
  }

  #observeVariables(): void {
    const given = Object.entries(this.#variables).filter(([, value]) => value !== undefined);
    const note = (name: string | symbol): unknown => typeof name === 'string' && this.#note('variable', name);
    process.env = new Proxy(Object.fromEntries(given), {
      get: (env, name) => (note(name), Reflect.get(env, name) as unknown),
      has: (env, name) => (note(name), Reflect.has(env, name)),
      getOwnPropertyDescriptor(env, name) {
        // A list of the names asks this of each, and does not depend on their values.
        if (typeof name === 'string' && !(name in env)) note(name);
        return Reflect.getOwnPropertyDescriptor(env, name);
      },
      ownKeys: (env) => {
        // The package `debug`, which Babel loads, only looks for its own options.
        if (!/node_modules[\\/]debug[\\/]/.test(new Error().stack?.split('\n', 4).join() ?? ''))
          this.#note('variables', '');
        return Reflect.ownKeys(env);
      },
    });
  }

  /** Node reads an ES module in a way that cannot be patched, but V8 tells of every script. */
  #observeScripts(): void {
    const session = new (require('node:inspector') as typeof import('node:inspector')).Session();
    session.connect();
    session.on('Debugger.scriptParsed', ({ params: { url, isModule } }) => {
      if (isModule && url.startsWith('file:') && url !== import.meta.url) this.notePath('content', fileURLToPath(url));
      else if (isModule && isAbsolute(url)) this.notePath('content', url);
    });
    session.post('Debugger.enable');
    session.post('Debugger.setSkipAllPauses', { skip: true });
  }
}
