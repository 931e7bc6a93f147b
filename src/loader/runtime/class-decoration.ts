// Applies standard decorators. compile/standard-decorators.ts writes the calls, in the order in which a class is defined.
import { isObject } from '../../support/values.js';

type Callable = (this: unknown, ...args: unknown[]) => unknown;
type Holder = Record<PropertyKey, unknown>;
type Kind = 'method' | 'getter' | 'setter' | 'field' | 'accessor';

/** Is told which class is being decorated and which class replaced it. Decorators themselves are told neither. */
export interface ClassObserver {
  whileDecorating<Result>(declared: unknown, apply: () => Result): Result;
  onDecorated(declared: unknown, final: unknown): void;
}

interface Access {
  has(object: Holder): boolean;
  get(object: Holder): unknown;
  set(object: Holder, value: unknown): void;
}

interface Member {
  index: number;
  kind: Kind;
  isStatic: boolean;
  decorators: unknown[] | (() => unknown[]);
  /** Only code in the class can reach a private member, so the class brings these functions. */
  privateAccess: Access | undefined;
  descriptor: PropertyDescriptor;
  initializers: Callable[];
  extraInitializers: Callable[];
}

// Tests may replace the globals.
const { create, defineProperty, getOwnPropertyDescriptor, getPrototypeOf, keys } = Object;
const { apply, deleteProperty, ownKeys } = Reflect;

/** The key of the empty methods in whose computed names the decorators are evaluated. */
const PLACEHOLDER = Symbol('decorators');
const PARTS = { method: 'value', getter: 'get', setter: 'set' } as const;

export const toKey = (value: unknown): PropertyKey => ownKeys({ [value as PropertyKey]: true })[0]!;

function functionOrNothing(value: unknown, what: string): Callable | undefined {
  if (value === undefined || typeof value === 'function') return value as Callable | undefined;
  throw new TypeError(`${what} must be a function or undefined.`);
}

function callDecorator(decorator: unknown, value: unknown, context: Holder, extraInitializers: Callable[]): unknown {
  if (typeof decorator !== 'function')
    throw new TypeError(`A decorator of "${String(context.name)}" is not a function.`);
  let isFinished = false;
  context.addInitializer = (initializer: unknown): void => {
    if (isFinished) throw new TypeError('addInitializer cannot be called after the decorator has returned.');
    if (typeof initializer !== 'function') throw new TypeError('An initializer must be a function.');
    extraInitializers.push(initializer as Callable);
  };
  try {
    return decorator(value, context);
  } finally {
    isFinished = true;
  }
}

function accessTo({ kind, privateAccess }: Member, key: PropertyKey): Partial<Access> {
  const { has, get, set }: Access = privateAccess ?? {
    has: (object) => key in object,
    get: (object) => object[key],
    set: (object, value) => void (object[key] = value),
  };
  if (kind === 'setter') return { has, set };
  return kind === 'method' || kind === 'getter' ? { has, get } : { has, get, set };
}

/** Takes in what a decorator has returned. */
function adopt({ kind, descriptor, initializers }: Member, result: unknown, name: string): void {
  if (result === undefined) return;
  const what = `The result of a decorator of "${name}"`;
  if (kind === 'field') initializers.unshift(functionOrNothing(result, what)!);
  else if (kind !== 'accessor') descriptor[PARTS[kind]] = functionOrNothing(result, what);
  else if (typeof result !== 'object' || result === null)
    throw new TypeError(`${what} must be an object or undefined.`);
  else {
    const part = (key: string): Callable | undefined =>
      functionOrNothing((result as Holder)[key], `The "${key}" from a decorator of "${name}"`);
    descriptor.get = part('get') ?? descriptor.get;
    descriptor.set = part('set') ?? descriptor.set;
    const init = part('init');
    if (init) initializers.unshift(init);
  }
}

/** Fields come after the other members, and within each group the static members come first. */
const turnOf = ({ kind, isStatic }: Member): number => (kind === 'field' ? 2 : 0) + (isStatic ? 0 : 1);

/** One evaluation of one class. Members go by their index in the class's body. */
export class ClassDecoration {
  /** The class as it is written, and the class that its decorators made of it. */
  declared: unknown;
  final: unknown;
  readonly keys: PropertyKey[] = [];
  readonly members: Member[] = [];
  readonly #observer: ClassObserver | undefined;
  readonly #slots: symbol[] = [];
  readonly #receivers: unknown[] = [];
  readonly #extraInitializers: Record<'static' | 'instance' | 'class', Callable[]> = {
    static: [],
    instance: [],
    class: [],
  };
  #classDecorators: unknown[] = [];
  readonly #arguments: unknown[] = [];
  readonly #assignedKey: PropertyKey;
  #ownKeys: PropertyKey[] = [];

  /** `assignedKey` is the computed key that an anonymous class is the value of. */
  constructor(observer: ClassObserver | undefined, assignedKey: PropertyKey) {
    this.#assignedKey = assignedKey;
    this.#observer = observer;
  }

  addToClass(decorators: unknown[]): void {
    this.#classDecorators = decorators;
  }

  add(
    index: number,
    kind: Kind,
    isStatic: boolean,
    name: string | null,
    privateAccess: Access | undefined,
    decorators: Member['decorators'],
  ): symbol {
    const hasValue = kind === 'field' || kind === 'accessor';
    const extraInitializers = hasValue ? [] : this.#extraInitializers[isStatic ? 'static' : 'instance'];
    const state = { descriptor: {}, initializers: [], extraInitializers };
    this.members[index] = { index, kind, isStatic, decorators, privateAccess, ...state };
    if (name !== null) this.keys[index] = name;
    return PLACEHOLDER;
  }

  /** Records a computed name, which is converted to a key only once. */
  key(index: number, value: unknown): PropertyKey {
    return (this.keys[index] = toKey(value));
  }

  /** A private method cannot be read or replaced, so it is defined under this key and taken from there. */
  slot(index: number): symbol {
    return (this.#slots[index] ??= Symbol());
  }

  /** `@a.b` becomes `bound(receiver(a).b)`, since the decorator is called with `a` as its `this`. */
  receiver(object: unknown): unknown {
    this.#receivers.push(object);
    return object;
  }

  bound(decorator: unknown): unknown {
    const receiver = this.#receivers.pop();
    return typeof decorator === 'function' ? (...args: unknown[]) => apply(decorator, receiver, args) : decorator;
  }

  /** Guards a decorator's use of the name of its own class. */
  initialized(value: unknown, name: string): unknown {
    if (!this.declared) throw new ReferenceError(`Cannot access '${name}' before initialization`);
    return value;
  }

  /** Static private members stay on the declared class, while the code in it sees the final one. */
  toDeclared(value: unknown): unknown {
    return value === this.final ? this.declared : value;
  }

  toFinal(value: unknown): unknown {
    return value === this.declared ? this.final : value;
  }

  /** Calls all decorators, and returns the final class. It runs before any other static code of the class. */
  decorate(declared: Callable, writtenName: string | null): unknown {
    const key = this.#assignedKey;
    const name = writtenName ?? (typeof key === 'symbol' ? `[${key.description ?? ''}]` : String(key));
    if (writtenName === null && typeof declared.name === 'string') defineProperty(declared, 'name', { value: name });
    deleteProperty(declared, PLACEHOLDER);
    this.declared = this.final = declared;
    const members = this.members.filter(isObject);
    if (members.length + this.#classDecorators.length === 0) return declared;
    for (const member of members) {
      if (typeof member.decorators === 'function') member.decorators = member.decorators();
      if (member.privateAccess && member.kind !== 'field') this.#takeFromSlot(member);
    }

    const { metadata: metadataKey } = Symbol as { metadata?: symbol };
    const metadata: unknown = metadataKey && create(getPrototypeOf(declared)[metadataKey] ?? null);
    const decorateAll = (): void => {
      for (const member of members.sort((a, b) => turnOf(a) - turnOf(b))) this.#decorateMember(member, metadata);
      for (const decorator of this.#classDecorators.toReversed()) {
        const context = { kind: 'class', name, metadata };
        const result = callDecorator(decorator, this.final, context, this.#extraInitializers.class);
        this.final = functionOrNothing(result, `The result of a decorator of "${name}"`) ?? this.final;
      }
    };
    if (this.#observer) this.#observer.whileDecorating(declared, decorateAll);
    else decorateAll();
    if (this.#classDecorators.length > 0) this.#observer?.onDecorated(declared, this.final);
    if (metadataKey)
      defineProperty(this.final, metadataKey, {
        value: metadata,
        enumerable: true,
        configurable: true,
        writable: true,
      });
    if (this.final !== declared) this.#ownKeys = keys(declared);
    return this.final;
  }

  /** Below ES2022, tsc puts the static fields on the class that has replaced the declared one. */
  moveFieldsToFinal(): void {
    if (this.final === this.declared) return;
    const declared = this.declared as object;
    for (const key of keys(declared).filter((one) => !this.#ownKeys.includes(one))) {
      defineProperty(this.final, key, getOwnPropertyDescriptor(declared, key)!);
      deleteProperty(declared, key);
    }
  }

  /** Carries the values of parameter properties from the constructor's parameters to the fields. */
  keepArguments(...values: unknown[]): void {
    this.#arguments.push(...values.reverse());
  }

  takeArgument(): unknown {
    return this.#arguments.pop();
  }

  /** Gives the first value of a field or an accessor. */
  initialize(index: number, self: unknown, value?: unknown): unknown {
    for (const initializer of this.members[index]!.initializers) value = apply(initializer, self, [value]);
    return value;
  }

  /** Runs what was given to `addInitializer`: for one field or accessor, for all methods of a side, or for the class. */
  runExtra(owner: number | 'static' | 'instance' | 'class', self: unknown): void {
    const all = typeof owner === 'number' ? this.members[owner]!.extraInitializers : this.#extraInitializers[owner];
    for (const initializer of all) apply(initializer, self, []);
  }

  #homeOf({ isStatic }: Member): object {
    return isStatic ? (this.declared as object) : (this.declared as { prototype: object }).prototype;
  }

  #takeFromSlot(member: Member): void {
    const [home, slot] = [this.#homeOf(member), this.slot(member.index)];
    member.descriptor = getOwnPropertyDescriptor(home, slot)!;
    deleteProperty(home, slot);
    for (const part of ['value', 'get', 'set'] as const) {
      const name = `${part === 'value' ? '' : `${part} `}${String(this.keys[member.index])}`;
      if (member.descriptor[part]) defineProperty(member.descriptor[part], 'name', { value: name });
    }
  }

  #decorateMember(member: Member, metadata: unknown): void {
    const { kind, isStatic, privateAccess } = member;
    const key = this.keys[member.index]!;
    const home = kind === 'field' || privateAccess ? undefined : this.#homeOf(member);
    if (home) member.descriptor = getOwnPropertyDescriptor(home, key)!;
    const { descriptor } = member;
    for (const decorator of (member.decorators as unknown[]).toReversed()) {
      let value: unknown;
      if (kind === 'accessor') value = { get: descriptor.get, set: descriptor.set };
      else if (kind !== 'field') value = descriptor[PARTS[kind]];
      const access = accessTo(member, key);
      const context = { kind, name: key, static: isStatic, private: privateAccess !== undefined, access, metadata };
      adopt(member, callDecorator(decorator, value, context, member.extraInitializers), String(key));
    }
    if (home) defineProperty(home, key, descriptor);
  }
}
