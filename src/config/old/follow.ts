// Under --compat: turns each project into those that its old runner would run.
import { join } from 'node:path';
import type { Warning } from '../../report.js';
import { UsageError } from '../../support/usage-error.js';
import { compatSettingsOf, detectRunner } from '../old-runners.js';
import type { RunOptions } from '../options.js';
import { usesCache, type Project } from '../project.js';
import type { ResolvedProject } from '../resolved-project.js';
import { currentComparison } from './compared-command.js';
import { evaluate } from './evaluate.js';
import { overlayProject, overlayRunOptions } from './overlay.js';
import { readTestScript } from './test-script.js';

async function followOne(base: ResolvedProject, runOptions: RunOptions): Promise<ResolvedProject[]> {
  const { root, options } = base;
  const compared = currentComparison()?.command;
  const invocation = compared
    ? { ...compared, root, env: {} }
    : (readTestScript(root).invocations[0] ?? { runner: detectRunner(root), root, args: [], env: {}, nodeFlags: [] });
  const sources = new Set([join(root, 'package.json')]);
  const config = await evaluate(invocation, sources, usesCache(options));
  if (!config) return [{ ...base, compat: compatSettingsOf(root) }];
  if (config.unknownSelection.length > 0 && !options.include) throw new UsageError(config.unknownSelection.join('\n'));
  Object.assign(runOptions, config.options);
  const warnings = config.warnings.map((message): Warning => ({ kind: 'config', message }));
  return config.projects.map((old, index) => ({
    ...overlayProject(base, old, invocation),
    name: old.name ?? base.name,
    configSources: [...base.configSources, ...sources],
    warnings: index === 0 ? [...base.warnings, ...warnings] : [],
  }));
}

export async function followOldConfigs(top: Project): Promise<Project> {
  const projects: ResolvedProject[] = [];
  const runOptions: RunOptions = {};
  for (const base of top.projects) projects.push(...(base.options.compat ? await followOne(base, runOptions) : [base]));
  return { ...top, projects, options: overlayRunOptions(runOptions, top.options) };
}
