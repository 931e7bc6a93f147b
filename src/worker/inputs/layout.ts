// Notices when a test could tell how the project's modules are laid out: by a stack, or by the text of a function.
import type { Code } from '../../loader/code/code-store.js';
import { fileOfCaller, isOwnFile, keepSites } from '../../support/call-sites.js';
import { OWN_FOLDER, pathOfFrame } from '../../support/paths.js';
import { withPropertiesOf } from '../../support/values.js';

const RealError = Error;
const { captureStackTrace } = Error;
const { apply, defineProperty, getOwnPropertyDescriptor, set } = Reflect;

export interface LayoutHost {
  /** The code of a module of the project, other than the test file, whose text counts anyway. */
  moduleAt(file: string): Code | undefined;
  modules(): Iterable<string>;
  hasSeenLayout(): boolean;
  onLayout(): void;
}

/** While V8 formats one stack, it gives another only as text. Its first frame is Node's, which calls the formatter. */
function isReadByUs(formatter: (...args: never[]) => unknown): boolean {
  const { stackTraceLimit } = RealError;
  const holder = { stack: '' };
  // An assignment would throw once a test has frozen `Error`.
  set(RealError, 'stackTraceLimit', 3);
  captureStackTrace(holder, formatter);
  set(RealError, 'stackTraceLimit', stackTraceLimit);
  const reader = String(holder.stack)
    .split('\n')
    .slice(2)
    .find((frame) => !frame.endsWith('(<anonymous>)'));
  return reader?.includes(OWN_FOLDER) === true;
}

/**
 * V8 formats a stack once, at its first read. So a read by Node or a package counts too: the test may be the next.
 * The result tells whether the observer is still in place.
 */
export function observeStacks(host: LayoutHost): () => boolean {
  const format = Error.prepareStackTrace!;
  function prepareStackTrace(error: Error, sites: NodeJS.CallSite[]): unknown {
    const showsModule = !host.hasSeenLayout() && sites.some((site) => host.moduleAt(site.getFileName() ?? ''));
    if (showsModule && !isReadByUs(prepareStackTrace)) host.onLayout();
    return format(error, sites);
  }
  let current: unknown = prepareStackTrace;
  defineProperty(Error, 'prepareStackTrace', {
    // Node reads this for each stack that it formats, and another formatter does not show us the frames.
    get() {
      if (current !== prepareStackTrace && current !== keepSites) host.onLayout();
      return current;
    },
    set(this: object, value: unknown) {
      if (this === RealError) current = value;
      else defineProperty(this, 'prepareStackTrace', { value, writable: true, enumerable: true, configurable: true });
    },
    configurable: true,
  });
  return () => getOwnPropertyDescriptor(RealError, 'prepareStackTrace')?.get !== undefined;
}

export function observeFunctionTexts(host: LayoutHost): void {
  const original = Function.prototype.toString;
  const isInModule = (text: string): boolean => {
    for (const file of host.modules()) if (host.moduleAt(file)?.compiled.code.includes(text)) return true;
    return false;
  };
  const { toString } = {
    toString(this: unknown): string {
      // Libraries tell a native function by its text, and take this one as their sample.
      const text = apply(original, this === toString ? original : this, []) as string;
      if (host.hasSeenLayout() || text.endsWith('{ [native code] }') || !isInModule(text)) return text;
      if (!isOwnFile(pathOfFrame(fileOfCaller(toString) ?? ''))) host.onLayout();
      return text;
    },
  };
  defineProperty(Function.prototype, 'toString', { value: withPropertiesOf(original, toString) });
}
