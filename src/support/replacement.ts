// Why a worker cannot run another file, and which package is behind that.
import { sep } from 'node:path';
import { userCallers } from './call-sites.js';
import { isInPackage } from './paths.js';

export interface Cause {
  /** A clause about the test file, such as "it called dns.setServers()". */
  reason: string;
  /** The files whose code led to it, innermost first. */
  files?: string[];
  /** The module whose loading did it. */
  id?: string;
}

const STACK_DEPTH = 300;
const PACKAGES = / \(in the package (?:\S+, through )?(\S+)\)$/;

/** Reads the stack, so it is for the moment at which a file does what may cost the worker. */
export function filesHere(): string[] {
  try {
    return userCallers(STACK_DEPTH).map(({ file }) => file);
  } catch {
    return []; // The file has frozen Error.
  }
}

export function causeHere(reason: string): Cause {
  return { reason, files: filesHere() };
}

function packageOf(file: string): string {
  const folders = file.split(sep);
  const [first, second] = folders.slice(folders.lastIndexOf('node_modules') + 1);
  return first!.startsWith('@') ? `${first}/${second}` : first!;
}

/** Gives the text of `workerReplaced`. It names the package that acted, and the one that the project itself uses. */
export function describeCause(cause: Cause, importerOf: (file: string) => string | undefined): string {
  const { reason, id } = cause;
  const importer = id && importerOf(id);
  const files = cause.files?.length ? cause.files : importer ? [importer] : [];
  const end = files.findIndex((file) => !isInPackage(file));
  const chain = end < 0 ? [...files] : files.slice(0, end);
  if (chain.length === 0) return reason;
  // An ES module runs with none of its importers on the stack.
  const seen = new Set<string>();
  for (let file; end < 0 && (file = importerOf(chain.at(-1)!)) && isInPackage(file) && !seen.has(file); seen.add(file))
    chain.push(file);
  const [inner, outer] = [packageOf(chain[0]!), packageOf(chain.at(-1)!)];
  return `${reason} (in the package ${inner === outer ? inner : `${inner}, through ${outer}`})`;
}

/** The package that the project uses, if the text of `workerReplaced` names one. */
export function packageIn(text: string): string | undefined {
  return PACKAGES.exec(text)?.[1];
}

/** The reasons that are needed in more than one place. */
export const REASONS = {
  addon: 'it loaded a native addon',
  leak: 'it left work running',
  crash: 'it ended its worker',
  hang: 'it blocked the event loop past a time limit',
  abandoned: 'it has code that timed out or called process.exit(), and may still be running',
};

export const changedForGood = (what: string): string => `it changed ${what} for good`;
