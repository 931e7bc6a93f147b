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
const keepSites = (_error: Error, sites: NodeJS.CallSite[]): NodeJS.CallSite[] => sites;

export function isOwnFile(path: string): boolean {
  return (
    path.startsWith(OWN_FOLDER + sep) || /[\\/]node_modules[\\/](?:@swc[\\/]helpers|tslib|tinypool)[\\/]/.test(path)
  );
}

/** The callers of the running function that are not ours or Node's, innermost first, in the code as it runs. */
export function userCallers(depth: number, above: (depth: number) => unknown = userCallers): Caller[] {
  const { prepareStackTrace, stackTraceLimit } = NativeError;
  NativeError.prepareStackTrace = keepSites;
  NativeError.stackTraceLimit = depth;
  const holder = { stack: [] as NodeJS.CallSite[] };
  captureStackTrace(holder, above);
  const sites = holder.stack;
  NativeError.prepareStackTrace = prepareStackTrace;
  NativeError.stackTraceLimit = stackTraceLimit;

  const callers: Caller[] = [];
  for (const site of sites) {
    const name = site.getFileName();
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
