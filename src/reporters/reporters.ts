// Opens the reporters that the options name, and hands each event to all of them.
import { resolve } from 'node:path';
import type { Reporter, ReporterEvent } from '../protocol.js';
import type { Report } from '../report.js';
import { toList } from '../runner/options.js';
import type { Project } from '../runner/project.js';
import { didYouMean } from '../support/suggest.js';
import { UsageError } from '../support/usage-error.js';
import { fileOutput, standardOutput, type Output } from './output.js';

export type CreateReporter = (output: Output, project: Project) => Reporter;

const BUILT_IN: Record<string, () => Promise<CreateReporter>> = {
  terminal: async () => (await import('./terminal.js')).createTerminalReporter,
  json: async () => (await import('./json.js')).createJsonReporter,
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

interface Request {
  name: string;
  /** Absolute. Missing for stdout. */
  file?: string;
}

function readRequests({ options }: Project): Request[] {
  const specs = new Set([...toList(options.reporter), ...(options.json ? ['json'] : [])]);
  const requests = [...specs].map((spec): Request => {
    const [, name = '', file] = /^([^=]*)(?:=(.*))?$/s.exec(spec)!;
    if (!Object.hasOwn(BUILT_IN, name)) {
      const names = Object.keys(BUILT_IN);
      throw new UsageError(
        `Unknown reporter "${name}".${didYouMean(name, names)} The reporters are ${names.join(', ')}.`,
      );
    }
    if (file === '')
      throw new UsageError(`--reporter ${spec} names no file. Write ${name}=FILE, or ${name} for stdout.`);
    return { name, file: file && resolve(file) };
  });
  for (const request of requests) {
    const rival = requests.find((other) => other !== request && other.file === request.file);
    if (rival) {
      const advice = `Give one a file of its own: --reporter ${rival.name}=FILE`;
      throw new UsageError(
        `The reporters ${request.name} and ${rival.name} would both write to ${request.file ?? 'stdout'}. ${advice}`,
      );
    }
  }
  return requests;
}

export async function openReporters(project: Project, addsTerminal: boolean): Promise<Reporters> {
  const requests = readRequests(project);
  if (addsTerminal && requests.every(({ file }) => file)) requests.push({ name: 'terminal' });
  const opened = await Promise.all(
    requests.map(async ({ name, file }) => {
      const output = file ? fileOutput(file) : standardOutput();
      return { output, reporter: (await BUILT_IN[name]!())(output, project) };
    }),
  );
  return {
    files: requests.flatMap(({ file }) => file ?? []),
    hasFormatOnStdout: requests.some(({ name, file }) => !file && name !== 'terminal'),
    emit(event) {
      for (const { reporter } of opened) void reporter.onEvent(event);
    },
    async finish(report) {
      const ends = await Promise.allSettled(
        opened.map(async ({ reporter, output }) => {
          await reporter.onEvent({ type: 'run-finished', report });
          output.close();
        }),
      );
      for (const end of ends) if (end.status === 'rejected') throw end.reason;
    },
  };
}
