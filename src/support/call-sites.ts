import { sep } from 'node:path';
import { OWN_FOLDER, pathOfFrame } from './paths.js';

/** A place in a file. Lines and columns count from 1. */
export interface Position {
  file: string;
  line: number;
  column: number;
}

/** V8 finds a position by scanning the whole calling function, which is slow in a long file, so it is found on demand. */
export interface Caller {
  file: string;
  position(): Position;
}

const OWN_URL = new URL('.', import.meta.url).href;
const NativeError = Error;
const { captureStackTrace } = Error;
const { set } = Reflect;
export const keepSites = <Site>(_error: Error, sites: Site[]): Site[] => sites;

export function isOwnFile(path: string): boolean {
  return (
    path.startsWith(OWN_FOLDER + sep) || /[\\/]node_modules[\\/](?:@swc[\\/]helpers|tslib|tinypool)[\\/]/.test(path)
  );
}

function sitesAbove(depth: number, above: (...args: never[]) => unknown): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = NativeError;
  // An assignment would throw once a test has frozen `Error`. The stack is then text, and names no caller.
  set(NativeError, 'prepareStackTrace', keepSites);
  set(NativeError, 'stackTraceLimit', depth);
  const holder = { stack: [] as NodeJS.CallSite[] };
  captureStackTrace(holder, above);
  const sites = holder.stack;
  set(NativeError, 'prepareStackTrace', prepareStackTrace);
  set(NativeError, 'stackTraceLimit', stackTraceLimit);
  return sites;
}

/** The script that has called a running function, as V8 names it. */
export function fileOfCaller(called: (...args: never[]) => unknown): string | undefined {
  // While V8 formats another stack, it gives this one as text.
  return sitesAbove(1, called)[0]?.getFileName?.() ?? undefined;
}

/** The name of the function that has called a running function. */
export function nameOfCaller(called: (...args: never[]) => unknown): string | undefined {
  return sitesAbove(1, called)[0]?.getFunctionName?.() ?? undefined;
}

/** The callers of the running function that are not ours or Node's, innermost first, in the code as it runs. */
export function userCallers(depth: number, above: (depth: number) => unknown = userCallers): Caller[] {
  const callers: Caller[] = [];
  for (const site of sitesAbove(depth, above)) {
    const name = site.getFileName?.();
    if (!name || name.startsWith('node:') || name.startsWith(OWN_URL)) continue;
    const file = pathOfFrame(name);
    if (isOwnFile(file)) continue;
    callers.push({
      file,
      position: () => ({ file, line: site.getLineNumber() ?? 1, column: site.getColumnNumber() ?? 1 }),
    });
  }
  return callers;
}

/** The positions of all those callers. */
export function userCallSites(depth: number): Position[] {
  return userCallers(depth, userCallSites).map((caller) => caller.position());
}
