// Which of the old runner's transforms a file gets.
import { dirname, sep } from 'node:path';
import type { OldSettings, RunSettings, Transform } from '../../protocol.js';
import { isInPackage } from '../../support/paths.js';

export const BABELRC_NAMES = ['', '.js', '.cjs', '.mjs', '.json', '.cts'].map((ending) => `.babelrc${ending}`);

export interface TransformSettings extends Pick<OldSettings, 'untransformedPatterns'> {
  /** Missing unless Jest would run ES modules. */
  esmEndings?: string[];
  transforms: Transform[];
  config: { rootDir: string; cwd: string };
  /** The variables that a transformer sees. What a test sets is not among them. */
  env: Record<string, string | undefined>;
}

export interface TransformRule extends Transform {
  /** Differs between rules that compile differently. */
  key: string;
}

export interface FileTransform extends TransformRule {
  /** Whether the old runner would run the file as an ES module. */
  staysModule: boolean;
}

/** Jest runs ES modules only under this flag. Every worker is started with it, so `execArgv` does not tell. */
export function runsEsModules({ env, nodeOptions }: Pick<RunSettings, 'env' | 'nodeOptions'>): boolean {
  return [...nodeOptions, env.NODE_OPTIONS ?? process.env.NODE_OPTIONS].join().includes('--experimental-vm-modules');
}

export function transformSettingsOf({
  compat,
  env,
  nodeOptions,
  projectRoot,
}: Pick<RunSettings, 'compat' | 'env' | 'nodeOptions' | 'projectRoot'>): TransformSettings | undefined {
  const { transforms, untransformedPatterns, esmEndings, transformerConfig, rootDir } = compat?.old ?? {};
  if (!transforms?.length) return undefined;
  return {
    transforms,
    untransformedPatterns,
    esmEndings: runsEsModules({ env, nodeOptions }) ? (esmEndings ?? []) : undefined,
    config: { ...transformerConfig, cwd: projectRoot, rootDir: rootDir ?? projectRoot },
    env: { NODE_ENV: 'test', ...process.env, ...env, ...(transformerConfig && { JEST_WORKER_ID: '1' }) },
  };
}

export class TransformRules {
  readonly #rules: { pattern: RegExp; rule: TransformRule; withoutStandIn: TransformRule }[];
  readonly #untransformed: RegExp[];
  readonly #esmEndings: string[] | undefined;
  readonly #findBabelrc: (folder: string) => string;

  constructor(settings: TransformSettings, findBabelrc: (folder: string) => string) {
    const keyed = (transform: Transform): TransformRule => ({
      ...transform,
      key: JSON.stringify(transform.standIn ?? [transform.module, transform.options, settings.config]),
    });
    this.#rules = settings.transforms.map((transform) => ({
      pattern: new RegExp(transform.pattern),
      rule: keyed(transform),
      withoutStandIn: keyed({ ...transform, standIn: undefined }),
    }));
    this.#untransformed = (settings.untransformedPatterns ?? []).map((pattern) => new RegExp(pattern));
    this.#esmEndings = settings.esmEndings;
    this.#findBabelrc = findBabelrc;
  }

  /** Whether the old runner gives the file to a transformer. */
  matches(file: string): boolean {
    const isIgnored = this.#untransformed.some((pattern) => pattern.test(file));
    return !isIgnored && this.#rules.some(({ pattern }) => pattern.test(file));
  }

  ruleFor(file: string): TransformRule | undefined {
    if (/\.(?:json|node)$/.test(file) || !this.matches(file)) return undefined;
    const found = this.#rules.find(({ pattern }) => pattern.test(file));
    const standIn = found?.rule.standIn;
    if (!standIn) return found?.rule;
    if (!/\.[cm]?[jt]sx?$/.test(file) || /\.d\.[cm]?ts$/.test(file)) return undefined;
    // A package is let through only for its imports and exports, and we run those as they are.
    if (isInPackage(file)) return /\.[cm]?js$/.test(file) ? undefined : found.rule;
    if (standIn.compiler !== 'babel' || !standIn.babelrcRoot) return found.rule;
    // The config of a folder further down has not been looked at, so it is left to Babel.
    const hasOwnConfig = dirname(this.#findBabelrc(dirname(file))).startsWith(standIn.babelrcRoot + sep);
    return hasOwnConfig ? found.withoutStandIn : found.rule;
  }

  isEsModule(extension: string, isModuleForNode: boolean): boolean {
    const endings = this.#esmEndings;
    if (extension === '.mjs') return true;
    return endings !== undefined && (endings.includes(extension) || (extension === '.js' && isModuleForNode));
  }
}
