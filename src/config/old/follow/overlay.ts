// Lays store-run's own options over those of an old config. A key of ours replaces its counterpart as a whole.
import { join } from 'node:path';
import { parseNodeFlags } from '../../../support/node-flags.js';
import { statOf } from '../../../support/paths.js';
import { withAbsolutePaths } from '../../inherit.js';
import { isParentOnly } from '../../launch.js';
import { compatSettingsOf, majorOf } from '../../old-runners.js';
import { toList, type CoverageOptions, type RunOptions } from '../../options.js';
import type { ResolvedProject } from '../../resolved-project.js';
import { currentComparison } from '../compared-command.js';
import type { Invocation } from './invocation.js';
import type { OldProject } from '../old-config.js';
import { hasOwnCode, hasOwnSelection, oldFailuresOf } from '../own-setup.js';

export function overlayRunOptions(old: RunOptions, own: RunOptions): RunOptions {
  const options = { ...old, ...own };
  // Coverage is measured only when store-run is asked to.
  const settings = typeof old.coverage === 'object' ? old.coverage : {};
  const ours: CoverageOptions = typeof own.coverage === 'object' ? own.coverage : { enabled: own.coverage };
  const hasSettings = Object.keys(ours).some((key) => key !== 'enabled');
  options.coverage = hasSettings ? ours : { ...settings, enabled: ours.enabled };
  return options;
}

/** `base` is the project as store-run's own config describes it. */
export function overlayProject(base: ResolvedProject, old: OldProject, invocation: Invocation): ResolvedProject {
  const hasInclude = base.options.include !== undefined;
  // The globs of `include` start at our own root.
  const root = hasInclude ? base.root : old.root;
  const own = root === base.root ? base.options : withAbsolutePaths(base.options, base.root);
  const theirs = root === old.root ? old.options : withAbsolutePaths(old.options, old.root);
  const options = { ...(hasInclude || own.setup !== undefined ? {} : old.defaults), ...theirs, ...own };
  const nodeFlags = parseNodeFlags(invocation.nodeFlags).flatMap((flag) => (isParentOnly(flag) ? [] : flag.words));
  options.env = { ...invocation.env, ...(own.env ?? theirs.env) };
  options.nodeOptions = own.nodeOptions ?? [...nodeFlags, ...toList(theirs.nodeOptions)];
  const isInUse = invocation.script !== undefined || invocation.file !== undefined || currentComparison() !== undefined;
  const settings = { ...old.settings, oldFailures: oldFailuresOf(base, isInUse) };
  if (Number.isNaN(majorOf(invocation.runner, invocation.root))) settings.isVersionUnknown = true;
  if (own.setup !== undefined) delete settings.earlySetup;
  if (typeof own.coverage === 'object' && (own.coverage.include ?? own.coverage.exclude) !== undefined) {
    delete settings.coveredPatterns;
    delete settings.uncoveredPatterns;
    delete settings.coveredFolders;
  }
  if (hasOwnCode(base)) delete settings.globals;
  if (hasOwnSelection(base)) delete settings.needTests;
  if (own.setup !== undefined && settings.mocha)
    settings.mocha = { ...settings.mocha, sharedFiles: [], sharesRootHooks: false };
  if (own.timeout !== undefined) delete settings.hookTimeout;
  if (options.environment !== theirs.environment) delete settings.environmentOptions;
  return {
    ...base,
    root,
    options,
    compat: { ...compatSettingsOf(invocation.root, invocation.runner), old: settings },
    old: {
      files: hasInclude ? undefined : [old.files],
      refusal: hasInclude ? undefined : old.refusal,
      aliases: own.alias === undefined ? old.aliases : [],
      addsOwnTests: root === base.root && statOf(join(root, 'testing')) !== undefined,
    },
  };
}
