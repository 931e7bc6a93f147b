// Reads the config of a project that was written for Vitest.
import { UsageError } from '../../../support/usage-error.js';
import type { OldConfig, OldConfigReader, OldProject } from '../old-config.js';
import { defaultsOf } from './defaults.js';
import { parseFlags, type Flags } from './flags.js';
import { projectOptionsOf, refusalOf, workerSettingsOf } from './project-options.js';
import { isPicked, resolveProjects, resolveTop, type VitestProject } from './projects.js';
import { Reading } from './reading.js';
import { runOptionsOf } from './run-options.js';
import { testFilesOf } from './test-files.js';
import { listOf, overlay } from './vite-config.js';
import { coverageSettingsOf } from './coverage.js';
import { viteAliasesOf } from './vite-settings.js';

function checkNames(projects: VitestProject[], { place }: VitestProject): void {
  if (projects.length === 0) throw new UsageError(`${place} has no project that the test script would run.`);
  const twice = projects.find(({ name }, index) => projects.findIndex((other) => other.name === name) < index);
  if (twice) throw new UsageError(`Two of Vitest's projects are named "${twice.name}". Give each its own "test.name".`);
}

function translate(all: Reading, project: VitestProject, top: VitestProject, flags: Flags): OldProject {
  const reading = new Reading(all.request, all.doubts);
  if (project.test.typecheck?.enabled) {
    reading.warn(
      `${project.place} turns on "typecheck", but type tests such as *.test-d.ts are not run. Check them with tsc --noEmit, or with vitest --typecheck.only.`,
    );
  }
  for (const warning of project.notes.warnings) reading.warn(warning);
  // A doubt about one project does not keep the others from running.
  const doubts = project.notes === top.notes ? [] : [...project.notes.doubts];
  const refusal = refusalOf(project) ?? doubts.join(' ');

  const takesFlag = project.config === top.config;
  return {
    root: project.root,
    refusal: refusal ? `${refusal} Keep these tests on Vitest, and pick any other projects with --project.` : undefined,
    files: testFilesOf(reading, project, flags, takesFlag ? listOf(flags.options.exclude) : []),
    options: projectOptionsOf(reading, project, top),
    aliases: viteAliasesOf(reading, project),
    settings: { ...workerSettingsOf(reading, project, top), ...coverageSettingsOf(reading, top) },
    warnings: [...reading.warnings],
  };
}

export const read: OldConfigReader = async (request) => {
  const reading = new Reading(request);
  const flags = parseFlags(reading);
  const withDefaults = (one: VitestProject): VitestProject => ({
    ...one,
    test: overlay(defaultsOf(reading.major), one.test),
  });
  const written = await resolveTop(reading, flags);
  const listed = await resolveProjects(reading, written, flags);
  const top = withDefaults(written);
  const projects = (listed ?? [written]).filter(({ name }) => isPicked(name, flags, reading.major)).map(withDefaults);
  checkNames(projects, top);
  for (const warning of top.notes.warnings) reading.warn(warning);
  const config: OldConfig = {
    projects: projects.map((one) => ({ ...translate(reading, one, top, flags), name: listed && one.name })),
    options: runOptionsOf(reading, top, projects),
    warnings: [...reading.warnings],
    unknownSelection: [...reading.doubts, ...top.notes.doubts],
  };
  // This drops the keys that are undefined.
  return JSON.parse(JSON.stringify(config)) as OldConfig;
};
