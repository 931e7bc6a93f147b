// Tells whether SWC's code for the legacy decorators of a file is as good as tsc's. That spares a suite whose only
// decorators are ours the loading of TypeScript.
import { parseSource, walkSyntax, type ParsedSource, type SyntaxNode } from './swc.js';

const CLASS = /^Class(?:Declaration|Expression)$/;

function rootName(node: SyntaxNode): unknown {
  if (node.type === 'CallExpression') return rootName(node.callee);
  return node.type === 'MemberExpression' ? rootName(node.object) : node.value;
}

/** Whether the metadata of a method or a constructor can be told without looking up a type. */
function hasPlainSignature({ params, returnType }: SyntaxNode): boolean {
  const type: SyntaxNode | undefined = returnType?.typeAnnotation;
  return params.length === 0 && (!type || type.kind === 'void' || type.typeName?.value === 'Promise');
}

function tryToParse(file: string, source: string, extension: string): ParsedSource['program'] | undefined {
  try {
    return parseSource(file, source, extension).program;
  } catch {
    return undefined;
  }
}

/** Our own decorators replace no class, and the loader itself applies those of plain functions. */
export function hasHardDecorators(file: string, source: string, extension: string, withMetadata: boolean): boolean {
  const program = tryToParse(file, source, extension);
  if (!program) return true;
  const ours = new Set<unknown>(
    program.body.flatMap((node) =>
      node.type === 'ImportDeclaration' && node.source.value === 'store-run'
        ? node.specifiers.map(({ local }) => local.value)
        : [],
    ),
  );
  const areOurs = (decorators: SyntaxNode[]): boolean => decorators.every((one) => ours.has(rootName(one.expression)));

  function isEasy(member: SyntaxNode, isClassDecorated: boolean): boolean {
    const inner: SyntaxNode = member.function ?? member;
    if (inner.params?.some((parameter: SyntaxNode) => parameter.decorators?.length)) return false;
    if (member.type === 'Constructor') return !withMetadata || !isClassDecorated || hasPlainSignature(member);
    if (!inner.decorators?.length) return true;
    if (!areOurs(inner.decorators) || member.key.type === 'Computed') return false;
    if (member.kind === 'method') return !withMetadata || hasPlainSignature(inner);
    return member.type === 'ClassProperty' && !withMetadata;
  }

  let isHard = false;
  walkSyntax(program, (node) => {
    if (isHard || !CLASS.test(node.type)) return;
    const decorators: SyntaxNode[] = node.decorators ?? [];
    isHard = !areOurs(decorators) || !node.body.every((member: SyntaxNode) => isEasy(member, decorators.length > 0));
  });
  return isHard;
}
