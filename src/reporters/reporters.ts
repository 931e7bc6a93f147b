// Opens the reporters, and hands each event to all of them.
import type { Project } from '../config/project.js';
import type { Reporter, ReporterEvent } from '../protocol.js';
import type { Report } from '../report.js';
import {
  hasDocumentOnStdout,
  isBuiltIn,
  isForPeople,
  readRequests,
  type BuiltInName,
  type Request,
} from './requests.js';
import { coloursFor } from './text/colours.js';
import type { FormatProfile } from './text/ending.js';
import { divertStdout, fileOutput, standardOutput, type Output } from './text/output.js';
import { withoutCommands } from './text/plain.js';

/** `isAlone`: no other reporter writes to the same place. */
type CreateReporter = (output: Output, project: Project, isAlone: boolean, profile?: FormatProfile) => Reporter;

const BUILT_IN: Record<BuiltInName, () => Promise<CreateReporter>> = {
  terminal: async () => (await import('./formats/terminal.js')).createTerminalReporter,
  verbose: async () => (await import('./formats/terminal.js')).createVerboseReporter,
  dot: async () => (await import('./formats/dot.js')).createDotReporter,
  json: async () => (await import('./formats/json.js')).createJsonReporter,
  junit: async () => (await import('./formats/junit.js')).createJunitReporter,
  tap: async () => (await import('./formats/tap.js')).createTapReporter,
  ctrf: async () => (await import('./formats/ctrf.js')).createCtrfReporter,
  html: async () => (await import('./formats/html.js')).createHtmlReporter,
  github: async () => (await import('./formats/github.js')).createGithubReporter,
};

export interface Reporters {
  /** The files that they write. */
  files: string[];
  /** Whether stdout carries something for a program to read. */
  hasFormatOnStdout: boolean;
  emit(event: ReporterEvent): void;
  /** Sends the last event, and writes the files. */
  finish(report: Report): Promise<void>;
}

async function open(
  request: Request,
  all: Request[],
  project: Project,
  profile: FormatProfile | undefined,
): Promise<{ reporter: Reporter; output: Output }> {
  const { name, file } = request;
  if (isBuiltIn(request)) {
    const output = file ? fileOutput(file) : standardOutput();
    const isAlone = all.every((other) => other === request || other.file !== file);
    return { output, reporter: (await BUILT_IN[name as BuiltInName]())(output, project, isAlone, profile) };
  }
  const isTaken = hasDocumentOnStdout(all);
  if (isTaken) divertStdout();
  const output = file ? fileOutput(file) : standardOutput(isTaken ? 'stderr' : 'stdout');
  return { output, reporter: await (await import('./custom.js')).loadCustomReporter(name, output, project) };
}

export async function openReporters(project: Project, isCommand: boolean): Promise<Reporters> {
  const requests = readRequests(project, isCommand);
  const profile = project.options.profile ? (await import('./profile/text.js')).formatProfile : undefined;
  const opened: Awaited<ReturnType<typeof open>>[] = [];
  for (const request of requests) opened.push(await open(request, requests, project, profile));
  const emit = (event: ReporterEvent): void => {
    for (const { reporter } of opened) void reporter.onEvent(event);
  };
  return {
    files: requests.flatMap(({ file }) => file ?? []),
    hasFormatOnStdout: hasDocumentOnStdout(requests),
    emit,
    async finish(report) {
      // Coverage errors are known only after the run has ended, so their events are sent here.
      for (const error of report.errors) if (error.kind === 'coverage') emit({ type: 'error', error });
      const ends = await Promise.allSettled(
        opened.map(async ({ reporter, output }) => {
          await reporter.onEvent({ type: 'run-finished', report });
          output.close();
        }),
      );
      for (const end of ends) if (end.status === 'rejected') throw end.reason;
      // A reporter for people shows the profile itself. Any other keeps stdout to itself.
      if (profile && isCommand && !requests.some((one) => !one.file && isForPeople(one))) {
        const output = standardOutput('stderr');
        output.write(`${withoutCommands(profile(report, project, coloursFor(output)))}\n`);
      }
      for (const { name, file, isDefaultFile } of requests) {
        if (isDefaultFile)
          standardOutput(hasDocumentOnStdout(requests) ? 'stderr' : 'stdout').write(
            `The ${name} report is in ${file}\n`,
          );
      }
    },
  };
}
