// Names the configs that lie between a project's root and its test files, since a run does not follow them.
import { dirname, join } from 'node:path';
import type { Warning } from '../report.js';
import { foldersUpward, projectPath } from '../support/paths.js';
import type { Project } from './project.js';
import { configFileIn, readManifest } from './read-config.js';
import type { ResolvedProject } from './resolved-project.js';

function manifestWithConfig(folder: string): string | undefined {
  try {
    return readManifest(folder)['store-run'] ? join(folder, 'package.json') : undefined;
  } catch {
    return undefined; // The loader reports a broken package.json to the files that it matters to.
  }
}

/** `files` are the project's test files, from the top root. */
export function passedOverConfigs(
  { root: top, configSources: topSources, folders }: Project,
  { name, root, configSources }: ResolvedProject,
  files: string[],
): Warning[] {
  const followed = [...topSources, ...configSources];
  // A project's own root counts, since an inline project does not read the config there.
  const seen = new Set([...foldersUpward(top), ...foldersUpward(dirname(root))]);
  const warnings: Warning[] = [];
  for (const start of new Set(files.map(dirname))) {
    for (const folder of foldersUpward(join(top, start))) {
      if (seen.has(folder)) break;
      seen.add(folder);
      const config = configFileIn(folder) ?? manifestWithConfig(folder);
      if (!config || followed.includes(config)) continue;
      const what = `${config.endsWith('.json') ? 'The "store-run" key of ' : ''}${projectPath(top, config)}`;
      const by = name === undefined ? 'this run' : `the project "${name}"`;
      const advice = folders.includes(folder)
        ? 'That folder is a project of its own, so "exclude" its tests here.'
        : `To follow it, put '${projectPath(top, folder)}' in "projects".`;
      warnings.push({
        kind: 'config',
        message: `${what} is not followed by ${by}, which has tests below it. ${advice}`,
      });
    }
  }
  return warnings;
}
