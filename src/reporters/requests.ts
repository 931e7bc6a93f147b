// Works out from the options and the environment which reporters to open, and where each of them writes.
import { devNull } from 'node:os';
import { resolve, sep } from 'node:path';
import { toList } from '../config/options.js';
import type { Project } from '../config/project.js';
import { cannotWrite } from '../support/files.js';
import { installedManifest } from '../support/installed.js';
import { didYouMean } from '../support/suggest.js';
import { UsageError } from '../support/usage-error.js';

/** Only one reporter for people can write to stdout. A document on stdout shares it with no other built-in reporter. */
const FOR_PEOPLE = ['terminal', 'verbose', 'dot'] as const;
const DOCUMENTS = ['json', 'junit', 'tap', 'ctrf', 'html'] as const;
const NAMES = [...FOR_PEOPLE, ...DOCUMENTS, 'github'] as const;
const STDOUT = ['-', '/dev/stdout', '/dev/fd/1'];
const HTML_FILE = 'store-run-report.html';

export type BuiltInName = (typeof NAMES)[number];

export interface Request {
  name: string;
  /** Absolute. Missing for stdout. */
  file?: string;
  /** We chose the file, so the user has to be told of it. */
  isDefaultFile?: boolean;
}

const isAmong = (names: readonly string[], { name }: Request): boolean => names.includes(name);
export const isBuiltIn = (request: Request): boolean => isAmong(NAMES, request);

export const isForPeople = (request: Request): boolean => isAmong(FOR_PEOPLE, request);

export function hasDocumentOnStdout(requests: Request[]): boolean {
  return requests.some((request) => !request.file && isAmong(DOCUMENTS, request));
}

function readRequest(spec: string, root: string): Request {
  const [, name = '', file] = /^([^=]*)(?:=(.*))?$/s.exec(spec)!;
  if (!isBuiltIn({ name }) && !/[./\\]/.test(name) && !installedManifest(name, root)) {
    throw new UsageError(
      `Unknown reporter "${name}".${didYouMean(name, NAMES)} The reporters are ${NAMES.join(', ')}, or the path of a module.`,
    );
  }
  if (file === '') throw new UsageError(`--reporter ${spec} names no file. Write ${name}=FILE, or ${name} for stdout.`);
  if (file === undefined || STDOUT.includes(file)) return { name };
  if (file.endsWith('/') || file.endsWith(sep)) throw cannotWrite(file, 'it is a folder. Name a file.');
  return { name, file: resolve(file) };
}

function clash(one: Request, other: Request): boolean {
  if (one === other || one.file !== other.file) return false;
  if (one.file) return one.file !== devNull;
  if (!isBuiltIn(one) || !isBuiltIn(other)) return false;
  return hasDocumentOnStdout([one, other]) || (isAmong(FOR_PEOPLE, one) && isAmong(FOR_PEOPLE, other));
}

/** The command adds reporters by itself, whereas a program gets only those that it names. */
export function readRequests({ root, options }: Project, isCommand: boolean): Request[] {
  const { XML_OUTPUT_FILE, GITHUB_ACTIONS } = process.env;
  const specs = new Set([...toList(options.reporter), ...(options.json ? ['json'] : [])]);
  if (isCommand && XML_OUTPUT_FILE && options.shard?.startsWith('auto')) specs.add(`junit=${XML_OUTPUT_FILE}`);
  const requests = [...specs].map((spec) => readRequest(spec, root));
  // Nobody can read a page in a terminal. A pipe or a redirection still gets it, unless another reporter writes there.
  const page = requests[[...specs].indexOf('html')];
  if (page && (process.stdout.isTTY || requests.some((other) => clash(page, other))))
    Object.assign(page, { file: resolve(root, HTML_FILE), isDefaultFile: true });
  for (const request of requests) {
    const rival = requests.find((other) => clash(request, other));
    if (!rival) continue;
    const advice = `Give one a file of its own: --reporter ${rival.name}=FILE`;
    throw new UsageError(
      `The reporters ${request.name} and ${rival.name} would both write to ${request.file ?? 'stdout'}. ${advice}`,
    );
  }
  if (!isCommand) return requests;

  if (requests.every(({ file }) => file)) requests.push({ name: 'terminal' });
  const isLog = requests.every((request) => request.file || isAmong(FOR_PEOPLE, request));
  // The GitHub reporter goes first, so that the totals stay the last line.
  if (GITHUB_ACTIONS === 'true' && isLog && !requests.some(({ name }) => name === 'github'))
    requests.unshift({ name: 'github' });
  return requests;
}
