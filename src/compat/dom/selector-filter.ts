// For each getComputedStyle, jsdom up to version 26 runs its selector engine on every rule of every style sheet, and its
// own sheet has hundreds. Testing Library asks for styles all the time. This spares the engine the rules that name
// another tag or class than the element has.
import { sep } from 'node:path';

interface ElementState {
  _localName?: string;
  _prefix: string | null;
  getAttribute(name: string): string | null;
}

type Matches = (element: ElementState, selector: unknown) => boolean;

/** What one selector of a list asks of the element itself, in lower case. */
interface Subject {
  tag: string | undefined;
  className: string | undefined;
}

const FILE = ['jsdom', 'living', 'helpers', 'selectors.js'].join(sep);
const MAX_REMEMBERED = 20_000;
const PLAIN_ATTRIBUTE = /\[[\w-]+(?:[~|^$*]?=(?:"[\w/-]*"|[\w-]+))?\]/g;
/** Anything else, such as an escape or a pseudo-class with arguments, is left to the engine. */
const PLAIN_LIST = /^[\w\s.#:,>+~*-]+$/;

function subjectsOf(list: string): Subject[] | null {
  const plain = list.replace(PLAIN_ATTRIBUTE, ':attribute').toLowerCase();
  if (!PLAIN_LIST.test(plain)) return null;
  return plain.split(',').map((selector) => {
    const last = selector
      .trim()
      .split(/[\s>+~]/)
      .at(-1)!;
    return { tag: /^[a-z][\w-]*/.exec(last)?.[0], className: /\.([\w-]+)/.exec(last)?.[1] };
  });
}

function filtered(matches: Matches): Matches {
  const remembered = new Map<string, Subject[] | null>();
  return (element, selector) => {
    if (typeof selector !== 'string' || element._prefix) return matches(element, selector);
    let subjects = remembered.get(selector);
    if (subjects === undefined) {
      if (remembered.size >= MAX_REMEMBERED) remembered.clear();
      remembered.set(selector, (subjects = subjectsOf(selector)));
    }
    if (!subjects || !element._localName) return matches(element, selector);
    const name = element._localName.toLowerCase();
    for (const { tag, className } of subjects) {
      if (tag !== undefined && tag !== name) continue;
      if (className === undefined || element.getAttribute('class')?.toLowerCase().includes(className))
        return matches(element, selector);
    }
    return false;
  };
}

/** To be called for each file of jsdom, before another one reads its exports. */
export function filterSelectors(file: string, exports: unknown): void {
  if (!file.endsWith(FILE)) return;
  const helpers = exports as { matchesDontThrow?: Matches; addNwsapi?: unknown };
  if (helpers.matchesDontThrow && helpers.addNwsapi) helpers.matchesDontThrow = filtered(helpers.matchesDontThrow);
}
