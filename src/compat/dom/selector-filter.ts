// For each getComputedStyle, jsdom runs its selector engine on every rule of every style sheet, and its
// own sheet has hundreds. Testing Library asks for styles all the time. This spares the engine the rules that name
// a tag, a class or an attribute that the element does not have.
import { join, sep } from 'node:path';

interface ElementState {
  _localName?: string;
  _prefix: string | null;
  _attributeList?: { _localName: string }[];
  getAttribute(name: string): string | null;
}

type Matches = (element: ElementState, selector: unknown) => boolean;

/** The engine from jsdom 27 on. */
interface Engine {
  check(selector: unknown, element: ElementState, ...rest: unknown[]): unknown;
}

/** What one selector of a list asks of the element itself, in lower case. */
interface Subject {
  tag: string | undefined;
  className: string | undefined;
  attribute: string | undefined;
}

const HELPERS_FILE = join('jsdom', 'living', 'helpers', 'selectors.js');
const ENGINE_FOLDER = join('@asamuzakjp', 'dom-selector', sep);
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

const remembered = new Map<string, Subject[] | null>();
let [lastName, name] = ['', ''];

function mayMatch(element: ElementState, selector: unknown): boolean {
  if (typeof selector !== 'string' || !element?._localName || element._prefix) return true;
  let subjects = remembered.get(selector);
  if (subjects === undefined) {
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    remembered.set(selector, (subjects = subjectsOf(selector)));
  }
  if (!subjects) return true;
  // One element is held against all rules in a row.
  if (element._localName !== lastName) name = (lastName = element._localName).toLowerCase();
  for (const { tag, className, attribute } of subjects) {
    if (tag !== undefined && tag !== name) continue;
    if (attribute !== undefined && !mayHaveAttribute(element, attribute)) continue;
    if (className === undefined || element.getAttribute('class')?.toLowerCase().includes(className)) return true;
  }
  return false;
}

function filteredEngine(Base: new (...args: unknown[]) => Engine): unknown {
  return class DOMSelector extends Base {
    constructor(...args: unknown[]) {
      super(...args);
      const { check } = this;
      if (!check) return;
      this.check = (selector, element, ...rest): unknown =>
        mayMatch(element, selector)
          ? check.call(this, selector, element, ...rest)
          : { match: false, pseudoElement: null, ast: null };
    }
  };
}

/** To be given each file of jsdom and of its dependencies, before another one reads its exports. Gives those to use. */
export function filterSelectors(file: string, exports: unknown): unknown {
  if (file.includes(ENGINE_FOLDER)) {
    const { DOMSelector } = exports as { DOMSelector?: new () => Engine };
    return DOMSelector ? { ...(exports as object), DOMSelector: filteredEngine(DOMSelector) } : exports;
  }
  if (!file.endsWith(HELPERS_FILE)) return exports;
  const helpers = exports as { matchesDontThrow?: Matches; addNwsapi?: unknown };
  const { matchesDontThrow: matches } = helpers;
  if (matches && helpers.addNwsapi)
    helpers.matchesDontThrow = (element, selector) => mayMatch(element, selector) && matches(element, selector);
  return exports;
}
