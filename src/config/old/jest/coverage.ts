// Jest's settings of coverage: which files are measured, and the thresholds.
import { resolve, sep } from 'node:path';
import type { OldSettings } from '../../../protocol.js';
import type { ThresholdGroup } from '../../../report.js';
import { library } from '../../../support/library.js';
import { projectPath } from '../../../support/paths.js';
import type { CoverageOptions } from '../../options.js';
import { globFrom, pathFrom } from './root-dir.js';
import type { LoadedConfig, Reading } from './types.js';

const isNegated = (glob: string): boolean => /^!(?!\()/.test(glob);
const bare = (glob: string): string => glob.slice(isNegated(glob) ? 1 : 0).replace(/^(?:<rootDir>|\.)\//, '');

/** Globs that only leave files out start from all files. */
function globsOf({ config }: LoadedConfig): string[] {
  const globs = [config.collectCoverageFrom ?? []].flat();
  return globs.length > 0 && globs.every(isNegated) ? ['**', ...globs] : globs;
}

/** The last glob that matches a file decides. So a negated one holds only for files that no later one takes back. */
function overriddenExclusions(top: LoadedConfig): string[] {
  const globs = globsOf(top);
  const regexOf = (glob: string): string =>
    library<typeof import('picomatch')>('picomatch').makeRe(globFrom(top.rootDir, `<rootDir>/${bare(glob)}`), {
      dot: true,
    }).source;
  return globs.flatMap((glob, index) => {
    const later = globs.slice(index + 1).filter((one) => !isNegated(one));
    return isNegated(glob) && later.length > 0 ? [`^(?!${later.map(regexOf).join('|')})${regexOf(glob)}`] : [];
  });
}

export function coverageOf({ request }: Reading, top: LoadedConfig): CoverageOptions {
  const { config, rootDir } = top;
  const base = projectPath(request.root, rootDir);
  const fromRoot = (glob: string): string => (base && `${base}/`) + bare(glob);
  const globs = globsOf(top);
  return {
    enabled: Boolean(config.collectCoverage),
    ...(globs.length > 0 && { include: globs.filter((glob) => !isNegated(glob)).map(fromRoot) }),
    exclude: globs.slice(globs.findLastIndex((glob) => !isNegated(glob)) + 1).map(fromRoot),
    directory: pathFrom(rootDir, config.coverageDirectory ?? 'coverage'),
  };
}

export function withCoverageSettings(
  { request: { root } }: Reading,
  top: LoadedConfig,
  settings: OldSettings,
): OldSettings {
  const groups = Object.entries(top.config.coverageThreshold ?? {}).map(([name, thresholds]): ThresholdGroup => {
    if (name === 'global') return { thresholds };
    const path = projectPath(root, resolve(root, name)) || '.';
    const isFolder = name.endsWith('/') || name.endsWith(sep);
    return { files: isFolder ? `${path}/` : path, thresholds, isPerFile: true, isExclusive: true };
  });
  return {
    ...settings,
    uncoveredPatterns: [...(settings.uncoveredPatterns ?? []), ...overriddenExclusions(top)],
    coveredFolders: settings.mockSearch?.folders,
    thresholds: groups.length > 0 ? { root, groups } : undefined,
  };
}
