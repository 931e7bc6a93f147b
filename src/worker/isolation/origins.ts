// Remembers who opened each timer and handle, so that the warning of a leak can name the test and the line.
import { subscribe } from 'node:diagnostics_channel';
import { isOwnFile, type Position } from '../../support/call-sites.js';
import { projectPath } from '../../support/paths.js';
import { lazyStack, positionOfFrame, userFramesOf } from '../../support/stack.js';
import { ownerOfCaller, type Owner } from '../reporting/owner.js';

/**
 * A stack costs tens of microseconds, so only the first things that a file opens are sure to get one. After those, each
 * test gets one for the first thing of each sort, such as a timer of 5000 ms.
 */
const STACKS_PER_FILE = 300;
const SORTS_PER_OWNER = 20;
const MAX_LINES = 10;

export interface Origin {
  owner: Owner | undefined;
  stack?: () => string;
}

export interface Leak extends Origin {
  kind: string;
}

interface Server {
  _handle?: object | null;
}

export class Origins {
  #stackCount = 0;
  #sorts = new WeakMap<object, Set<string | number>>();
  #servers: [WeakRef<Server>, Origin][] = [];

  constructor() {
    // With a host name, a server gets its handle only after a look-up, when the caller is no longer on the stack.
    subscribe('tracing:net.server.listen:asyncStart', (message) => {
      this.#servers.push([new WeakRef((message as { server: Server }).server), this.here('listen')]);
    });
  }

  here(sort: string | number, needsStack = false): Origin {
    const owner = ownerOfCaller();
    const wantsStack = needsStack || this.#stackCount++ < STACKS_PER_FILE || this.#isFirstOfSort(owner ?? this, sort);
    return wantsStack ? { owner, stack: lazyStack() } : { owner };
  }

  #isFirstOfSort(owner: object, sort: string | number): boolean {
    let sorts = this.#sorts.get(owner);
    if (!sorts) this.#sorts.set(owner, (sorts = new Set()));
    return sorts.size < SORTS_PER_OWNER && sorts.size < sorts.add(sort).size;
  }

  ofServer(handle: object): Origin | undefined {
    return this.#servers.findLast(([server]) => server.deref()?._handle === handle)?.[1];
  }

  reset(): void {
    this.#stackCount = 0;
    this.#sorts = new WeakMap();
    this.#servers = [];
  }
}

export function filesOf({ stack }: Origin): string[] {
  const files = (stack?.() ?? '').split('\n').flatMap((line) => positionOfFrame(line)?.file ?? []);
  return files.filter((file) => !isOwnFile(file));
}

function describeOrigin({ owner, stack }: Origin, root: string): string {
  const show = ({ file, line }: Position): string => `${projectPath(root, file)}:${line}`;
  const [place] = stack ? userFramesOf(stack()) : [];
  const at = place ? ` at ${show(place)}` : '';
  // Where the line is not the test's own, the place of the test helps to find the call.
  const ownerAt = owner?.position && owner.position.file !== place?.file ? ` (${show(owner.position)})` : '';
  if (owner?.test === undefined) return `${at} outside a test${ownerAt}`;
  return `${at} by the test "${owner.test.slice(owner.test.indexOf('::') + 2).replaceAll('::', ' › ')}"${ownerAt}`;
}

/** `counts` are such as "2 timers". */
export function describeLeaks(root: string, file: string, counts: string[], leaks: Leak[]): string {
  // A socket that a server has accepted was opened by nobody.
  const lines = [
    ...new Set(leaks.filter(({ owner }) => owner).map((leak) => `  ${leak.kind} opened${describeOrigin(leak, root)}`)),
  ];
  if (lines.length > MAX_LINES) lines.splice(MAX_LINES, Infinity, `  and ${lines.length - MAX_LINES} more`);
  const heading = `${file} leaked ${counts.join(', ')}. Close what a test opens, in a hook or with cleanup().`;
  return [heading, ...lines].join('\n');
}
