// Finds the mistakes in test classes that no decorator gets to see: two members of one name, and a subclass without a
// decorator. The source is parsed only if a quick look at the text gives a reason to.
import { extname } from 'node:path';
import { parseSource, walkSyntax, type SyntaxNode } from '../../loader/compile/swc.js';
import { sourceOf } from '../../store/arguments.js';
import { lineageOf } from '../../store/classes.js';
import type { ClassRecord, RegistryState } from '../../store/registration.js';
import type { AnyFunction } from '../../store/types.js';
import type { Position } from '../../support/call-sites.js';
import { readText } from '../../support/files.js';
import { LineIndex } from '../../support/line-index.js';
import { withRealFiles } from '../../support/originals.js';
import { isFile } from '../../support/paths.js';

export interface ClassError {
  message: string;
  position: Position;
}

/** The name of what may be a method or a field in compiled code. */
const MEMBER = /(?:(?<![\w$])([\w$]+)|(['"])([^\n]{1,200}?)\2)\s*(?:\([^()]*\)\s*\{|=(?![=>]))|\(this, "([^"]+)"/g;
const SUBCLASS = /\bclass\s+([\w$]+)[^{;]*?\bextends\s+(?:[\w$]+\.)*([\w$]+)/g;

function textOf(file: string): string {
  return withRealFiles(() => (isFile(file) ? readText(file).replace(/^#!/, '//') : ''));
}

function classesIn(file: string, text: string): { classes: SyntaxNode[]; positionOf(node: SyntaxNode): Position } {
  const { program, indexOf } = parseSource(file, text, extname(file));
  const classes: SyntaxNode[] = [];
  walkSyntax(program, (node) => void (/^Class(?:Declaration|Expression)$/.test(node.type) && classes.push(node)));
  const positionOf = ({ span }: SyntaxNode): Position => {
    const { line, column } = new LineIndex(text).positionOf(indexOf(span.start));
    return { file, line: line + 1, column: column + 1 };
  };
  return { classes, positionOf };
}

function mayRepeatMember({ declared, tests, hooks }: ClassRecord): boolean {
  const keys = new Set([...tests, ...hooks].map(({ member }) => String(member?.key).replace(/^#/, '')));
  const names = [...sourceOf(declared as unknown as AnyFunction).matchAll(MEMBER)]
    .map((match) => match[1] ?? match[3] ?? match[4]!)
    .filter((name) => keys.has(name));
  return new Set(names).size < names.length;
}

function repeatedMembers(file: string): ClassError[] {
  const { classes, positionOf } = classesIn(file, textOf(file));
  const isDecorated = (member: SyntaxNode): boolean => (member.function ?? member).decorators?.length > 0;
  return classes.flatMap(({ body }) => {
    const seen = new Map<string, SyntaxNode>();
    return (body as SyntaxNode[]).flatMap((member) => {
      const name: unknown = member.key?.value;
      const isOverload = member.function && !member.function.body;
      if (name === undefined || isOverload || member.kind === 'setter' || member.type.startsWith('Private')) return [];
      const key = `${Boolean(member.isStatic)} ${String(name)}`;
      const earlier = seen.get(key);
      seen.set(key, member);
      if (!earlier || !(isDecorated(earlier) || isDecorated(member))) return [];
      const message = `The class has two members named "${String(name)}", so only one of them can run. Rename one.`;
      return [{ message, position: positionOf(member) }];
    });
  });
}

function undecoratedSubclasses(state: RegistryState, records: ClassRecord[], file: string): ClassError[] {
  const hasContract = (record: ClassRecord): boolean =>
    lineageOf(state, record).some(({ options, tests }) => options.abstract && tests.length > 0);
  const contracts = records.filter((record) => (record.options.abstract || !record.place) && hasContract(record));
  if (contracts.length === 0) return [];
  const text = textOf(file);
  const decorated = new Set(records.filter(({ place }) => place).map(({ declared }) => declared.name));
  const bases = new Set(contracts.map(({ declared }) => declared.name));
  const suspects = [...text.matchAll(SUBCLASS)].filter(([, name, base]) => !decorated.has(name!) && bases.has(base!));
  if (suspects.length === 0) return [];

  const { classes, positionOf } = classesIn(file, text);
  const baseOf = ({ superClass }: SyntaxNode): string => superClass?.value ?? superClass?.property?.value;
  const extended = new Set(classes.map(baseOf));
  const errors: ClassError[] = [];
  for (const node of classes) {
    const name: string | undefined = node.identifier?.value;
    if (!name || decorated.has(name) || !bases.has(baseOf(node))) continue;
    bases.add(name);
    if (node.isAbstract || node.decorators?.length > 0 || extended.has(name)) continue;
    const advice = 'Put @Store() on the class, or @Store({ abstract: true }) if it is only a base.';
    errors.push({
      message: `${name} does not run the tests of ${baseOf(node)}. ${advice}`,
      position: positionOf(node),
    });
  }
  return errors;
}

/** `source` is the real path of the test file. */
export function classErrors(state: RegistryState, source: string): ClassError[] {
  const records = [...new Set(state.classes.values())];
  const files = records
    .filter(mayRepeatMember)
    .flatMap(({ tests, hooks }) => (tests[0] ?? hooks[0])?.place.position.file ?? []);
  return [...[...new Set(files)].flatMap(repeatedMembers), ...undecoratedSubclasses(state, records, source)];
}
