// For each getComputedStyle, jsdom up to version 26 runs its selector engine on every rule of every style sheet, and its
// own sheet has hundreds. Testing Library asks for styles all the time. This spares the engine the rules that name
// a tag, a class or an attribute that the element does not have.
import { sep } from 'node:path';

interface ElementState {
  _localName?: string;
  _prefix: string | null;
  _attributeList?: { _localName: string }[];
  getAttribute(name: string): string | null;
}

type Matches = (element: ElementState, selector: unknown) => boolean;

/** What one selector of a list asks of the element itself, in lower case. */
interface Subject {
  tag: string | undefined;
  className: string | undefined;
  attribute: string | undefined;
}

const FILE = ['jsdom', 'living', 'helpers', 'selectors.js'].join(sep);
const MAX_REMEMBERED = 20_000;
const PLAIN_ATTRIBUTE = /\[([\w-]+)(?:[~|^$*]?=("[\w/-]*"|[\w-]+))?\]/g;
const PLAIN_NEGATION = /:not\([\w.#:-]+\)/g;
/** jsdom's parser takes this at-rule of its own sheet for a part of the first selector. */
const NAMESPACE = /^@namespace "[^"]*";/;
/** Anything else, such as an escape or another pseudo-class with arguments, is left to the engine. */
const PLAIN_LIST = /^[\w\s.#:,>+~*-]+$/;

/** The engine compares a missing attribute as the text "null", so such a selector may match without one. */
function markAttribute(_selector: string, name: string, value?: string): string {
  return value && 'null'.includes(value.replaceAll('"', '').toLowerCase()) ? ':attribute' : `:attribute-${name}:`;
}

function subjectsOf(list: string): Subject[] | null {
  const plain = list
    .replace(NAMESPACE, '')
    .replace(PLAIN_ATTRIBUTE, markAttribute)
    .replace(PLAIN_NEGATION, ':not')
    .toLowerCase();
  if (!PLAIN_LIST.test(plain)) return null;
  return plain.split(',').map((selector) => {
    const last = selector
      .trim()
      .split(/[\s>+~]/)
      .at(-1)!;
    return {
      tag: /^[a-z][\w-]*/.exec(last)?.[0],
      className: /\.([\w-]+)/.exec(last)?.[1],
      attribute: /:attribute-([\w-]+)/.exec(last)?.[1],
    };
  });
}

function mayHaveAttribute({ _attributeList: attributes }: ElementState, name: string): boolean {
  if (!attributes) return true;
  for (let index = 0; index < attributes.length; index++) {
    const own = attributes[index]!._localName;
    // One with a prefix is left to the engine.
    if (own.length === name.length ? own.toLowerCase() === name : own.includes(':')) return true;
  }
  return false;
}

function filtered(matches: Matches): Matches {
  const remembered = new Map<string, Subject[] | null>();
  let [lastName, name] = ['', ''];
  return (element, selector) => {
    if (typeof selector !== 'string' || element._prefix) return matches(element, selector);
    let subjects = remembered.get(selector);
    if (subjects === undefined) {
      if (remembered.size >= MAX_REMEMBERED) remembered.clear();
      remembered.set(selector, (subjects = subjectsOf(selector)));
    }
    if (!subjects || !element._localName) return matches(element, selector);
    // One element is held against all rules in a row.
    if (element._localName !== lastName) name = (lastName = element._localName).toLowerCase();
    for (const { tag, className, attribute } of subjects) {
      if (tag !== undefined && tag !== name) continue;
      if (attribute !== undefined && !mayHaveAttribute(element, attribute)) continue;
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
