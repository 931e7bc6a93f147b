// The top-level variables of jsdom's own files, which no window leads to. One of them says that the mutation observers
// are about to be told, and if a file left it set, they would never be told again.
const HANDWRITTEN = /[\\/]jsdom[\\/]lib[\\/](?!.*generated[\\/])/;
/** A variable that starts without a value is a cache, such as that of the default style sheet. */
const VARIABLE = /^let (\w+) = (?:true|false|null);/gm;
const COLLECTION = /^const (\w+) = (?:new (?:Set|Map)\(\)|\[\]);/gm;

/** What the body of a file returns. */
interface Exposed {
  /** Gives a function that sets the variables back to what they are now. */
  save(): () => void;
  collections: object[];
}

export class ModuleState {
  readonly #exposed: Exposed[] = [];

  /** The code to add at the end of a file. What it returns is for `add`. */
  endingFor(file: string, source: string): string {
    if (!HANDWRITTEN.test(file)) return '';
    const [variables, collections] = [VARIABLE, COLLECTION].map((pattern) =>
      [...source.matchAll(pattern)].map(([, name]) => name).join(),
    );
    if (!variables && !collections) return '';
    const save = `const $saved = [${variables}]; return () => { [${variables}] = $saved; };`;
    return `\nreturn { save() { ${save} }, collections: [${collections}] };`;
  }

  add(returned: unknown): void {
    if ((returned as Partial<Exposed> | undefined)?.collections) this.#exposed.push(returned as Exposed);
  }

  get collections(): object[] {
    return this.#exposed.flatMap(({ collections }) => collections);
  }

  saveVariables(): () => void {
    const resets = this.#exposed.map(({ save }) => save());
    return () => resets.forEach((reset) => reset());
  }
}
