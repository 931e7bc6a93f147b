// Under --compat: turns each project into those that its old runner would run.
import { basename, join, resolve } from 'node:path';
import type { Warning } from '../../../report.js';
import { createNumbering } from '../../../support/numbering.js';
import type { Observed } from '../../../support/observe-reads.js';
import { cacheFolderOf, statOf } from '../../../support/paths.js';
import { UsageError } from '../../../support/usage-error.js';
import { sourcesIn } from '../../config-effects.js';
import { nodeSourcesOf } from '../../node-settings.js';
import { compatSettingsOf, manifestIn } from '../../old-runners.js';
import { toList, type RunOptions } from '../../options.js';
import { usesCache, type Project } from '../../project.js';
import type { ResolvedProject } from '../../resolved-project.js';
import { chooseInvocations, type Choice } from './choose.js';
import { evaluate } from './evaluate.js';
import type { Invocation } from './invocation.js';
import type { OldConfig } from '../old-config.js';
import { overlayProject, overlayRunOptions } from './overlay.js';

const ADVICE = 'To say which files are tests, set "include" in store-run.config.ts.';

interface Followed {
  projects: ResolvedProject[];
  /** What the old config says of the whole run. */
  options?: RunOptions;
}

const asWarnings = (messages: string[]): Warning[] =>
  [...new Set(messages)].map((message) => ({ kind: 'config', message }));

function nameOf({ root, script, runner, env }: Invocation, base: ResolvedProject): string {
  const { name } = manifestIn(root);
  if (root !== base.root) return typeof name === 'string' && name !== '' ? name : basename(root);
  return [script ?? runner, ...(env.TZ ? [env.TZ] : [])].join(' ');
}

/** Our `include` says which files run, so an old config only adds how, and may be done without. */
async function withOwnInclude(
  base: ResolvedProject,
  { invocations }: Choice,
  read: (invocation: Invocation) => Promise<OldConfig | undefined>,
): Promise<Followed> {
  const invocation = invocations.findLast(({ root }) => root === base.root);
  const notes =
    invocations.length > 1
      ? [`The test script starts a runner ${invocations.length} times. With "include", each file runs once.`]
      : [];
  const done = (project: ResolvedProject, options?: RunOptions): Followed => ({
    projects: [{ ...project, warnings: [...base.warnings, ...asWarnings(notes)] }],
    options,
  });
  const alone = { ...base, compat: compatSettingsOf(base.root, invocation?.runner) };
  let config: OldConfig | undefined;
  try {
    config = invocation && (await read(invocation));
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    notes.push(`The old config is not followed. To read none, set compatConfig: false. ${error.message}`);
  }
  if (!config) return done(alone);
  const { projects } = config;
  const old = projects.length === 1 ? projects[0] : projects.find(({ name }) => name === base.name);
  if (old?.refusal) notes.push(`The tests of "include" run in store-run's own workers, in Node. ${old.refusal}`);
  if (old) notes.push(...config.warnings, ...(old.warnings ?? []), ...config.unknownSelection);
  else notes.push('The projects of the old config are not followed, since "include" says which files are tests.');
  return done(old ? overlayProject(base, old, invocation!) : alone, config.options);
}

async function withOldSelection(
  base: ResolvedProject,
  { invocations, unknownSelection, warnings }: Choice,
  read: (invocation: Invocation) => Promise<OldConfig | undefined>,
): Promise<Followed> {
  const followed: Followed = { projects: [] };
  const unknown = [...unknownSelection];
  const isSeveral = invocations.length > 1;
  for (const invocation of invocations) {
    const config = await read(invocation);
    if (!config) return { projects: [{ ...base, compat: compatSettingsOf(base.root, invocation.runner) }] };
    unknown.push(...config.unknownSelection);
    // What one of several starts says of the whole run, such as a pattern of names, must not narrow the others.
    if (!isSeveral) followed.options = config.options;
    else if (invocation.root === base.root) followed.options = { coverage: config.options.coverage };
    for (const old of config.projects) {
      const parts = [base.name, isSeveral ? nameOf(invocation, base) : undefined, old.name].filter(Boolean);
      const project = { ...overlayProject(base, old, invocation), name: parts.join('/') || undefined };
      // Each project has all that concern it, since --project may leave out any other.
      project.warnings = [...base.warnings, ...asWarnings([...warnings, ...config.warnings, ...(old.warnings ?? [])])];
      // The tests under testing/ run once.
      if (followed.projects.some((one) => one.old?.addsOwnTests)) project.old!.addsOwnTests = false;
      followed.projects.push(project);
    }
  }
  if (unknown.length > 0)
    throw new UsageError(
      `It cannot be known which tests the old runner would run.\n${[...new Set(unknown), ADVICE].join('\n')}`,
    );
  if (statOf(join(base.root, 'testing')) && !followed.projects.some(({ old }) => old?.addsOwnTests)) {
    const old = { files: [], aliases: [], addsOwnTests: true };
    followed.projects[0]!.name ??= nameOf(invocations[0]!, base);
    followed.projects.push({
      ...base,
      name: base.name ?? 'testing',
      compat: compatSettingsOf(base.root),
      old,
      isBare: true,
      warnings: [],
    });
  }
  return followed;
}

async function follow(base: ResolvedProject, top: Project): Promise<Followed> {
  const { root, options } = base;
  const { compatConfig } = options;
  if (compatConfig === false || compatConfig === 'false')
    return { projects: [{ ...base, compat: compatSettingsOf(root) }] };
  const file = compatConfig && resolve(top.given.compatConfig ? process.cwd() : root, compatConfig);
  const choice = chooseInvocations(root, file);
  const sources: Observed = { paths: new Set([join(root, 'package.json'), ...choice.sources]), written: new Set() };
  const cacheFolder = usesCache(options) ? cacheFolderOf(top.root) : undefined;
  const read = (invocation: Invocation): Promise<OldConfig | undefined> => evaluate(invocation, sources, cacheFolder);
  try {
    const followed = await (options.include === undefined ? withOldSelection : withOwnInclude)(base, choice, read);
    const files = sourcesIn(sources).filter((path) => !statOf(path)?.isDirectory());
    for (const one of followed.projects) {
      // A worker keeps Jest's resolver once it has loaded it.
      const resolver = toList(one.compat?.old?.resolution?.resolver?.path);
      one.configSources = [...base.configSources, ...files, ...resolver, ...nodeSourcesOf(one.root, one.options)];
      one.unknownSource ??= sources.unknown;
    }
    return followed;
  } catch (error) {
    // Watch mode tries again when one of these changes.
    throw error instanceof UsageError
      ? Object.assign(error, { sources: [...top.configSources, ...sourcesIn(sources)] })
      : error;
  }
}

export async function followOldConfigs(top: Project): Promise<Project> {
  const all: Followed[] = [];
  for (const base of top.projects) all.push(base.options.compat ? await follow(base, top) : { projects: [base] });
  const projects = all.flatMap((one) => one.projects);
  const numbered = createNumbering();
  for (const project of projects) project.name &&= numbered(project.name);
  // With projects of our own, only our config speaks for the whole run.
  const old = top.options.projects ? undefined : all[0]!.options;
  return { ...top, projects, options: old ? overlayRunOptions(old, top.options) : top.options };
}
