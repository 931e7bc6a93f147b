// Writes inline snapshots into the source that asks for them.
import { extname } from 'node:path';
import { parseSource, walkSyntax, type SyntaxNode } from '../loader/compile/swc.js';
import { innermostOf, lastBefore } from '../support/extents.js';
import { asTemplate } from './snapshot-file.js';

export interface InlineSnapshot {
  line: number;
  column: number;
  text: string;
}

const MATCHER = /^(?:toMatch|toThrowErrorMatching)InlineSnapshot$/;
const STRING = /^(?:String|Template)Literal$/;

function literalFor(text: string, margin: string, lineBreak: string): string {
  if (!text.includes('\n')) return asTemplate(text);
  const inner = margin + (margin.includes('\t') ? '\t' : '  ');
  return asTemplate(`\n${text.replace(/(?<=^|\n)(?=[^\n])/g, inner)}\n${margin}`).replaceAll('\n', lineBreak);
}

export function withInlineSnapshots(path: string, source: string, snapshots: InlineSnapshot[]): string {
  const { program, indexOf } = parseSource(path, source, extname(path));
  const calls: SyntaxNode[] = [];
  walkSyntax(
    program,
    (node) => void (node.type === 'CallExpression' && MATCHER.test(node.callee.property?.value) && calls.push(node)),
  );
  const lineStarts = [0, ...Array.from(source.matchAll(/\r\n?|\n/g), (match) => match.index + match[0].length)];
  const lineBreak = /\r?\n/.exec(source)?.[0] ?? '\n';

  const callAround = innermostOf(
    calls.map((call) => ({ call, start: indexOf(call.span.start), end: indexOf(call.span.end) })),
  );
  const edits = new Map<number, { end: number; text: string }>();
  for (const { line, column, text } of snapshots) {
    const offset = lineStarts[line - 1]! + column - 1;
    const call = callAround(offset)?.call;
    if (!call) throw new Error(`there is no call of toMatchInlineSnapshot at line ${line}.`);
    const nameAt = indexOf(call.callee.property.span.start);
    const margin = /^[ \t]*/.exec(source.slice(lineStarts[lastBefore(lineStarts, (start) => start <= nameAt)]))![0];
    const literal = literalFor(text, margin, lineBreak);
    const last: SyntaxNode | undefined = call.arguments.at(-1)?.expression;
    const [start, end] = last
      ? [indexOf(last.span.start), indexOf(last.span.end)]
      : [indexOf(call.span.end) - 1, indexOf(call.span.end) - 1];
    const isShape = last && !STRING.test(last.type);
    if (isShape && call.arguments.length > 1)
      throw new Error(`the snapshot at line ${line} is not written as a plain string.`);
    const [at, edit] = isShape ? [end, { end, text: `, ${literal}` }] : [start, { end, text: literal }];
    if (edits.has(at) && edits.get(at)!.text !== edit.text)
      throw new Error(`the snapshot at line ${line} is reached with different values.`);
    edits.set(at, edit);
  }
  let [result, copied] = ['', 0];
  for (const [start, { end, text }] of [...edits].sort(([one], [other]) => one - other)) {
    result += source.slice(copied, start) + text;
    copied = end;
  }
  return result + source.slice(copied);
}
