// Has the code read each imported name from its module's namespace, so that the binding is live.
import type { AnyNode } from 'acorn';
import type { Edits } from './edits.js';
import type { ModuleSyntax } from './module-syntax.js';
import type { Usage } from './references.js';

/** The declaration that `rewriteReferences` returns, where it stands in a module's code. */
export const QUOTED_NAMES = /(?<=^"use strict";return (?:async )?function\*\([^)]*\)\{)var [^;]*;/;
/** What follows `api` in `api.users.find(`. */
const METHOD_CALL = /(?:\s*\??\.\s*#?[\w$]+|\[[^\]\n]*\])+(?:\?\.)?[(`]/y;

function isCalled(node: AnyNode, parent: AnyNode): boolean {
  return (
    (parent.type === 'CallExpression' && parent.callee === node) ||
    (parent.type === 'TaggedTemplateExpression' && parent.tag === node)
  );
}

/** Whether V8 may quote this use in a message, such as "total is not a function" or "items is not iterable". */
function mayBeQuoted(node: AnyNode, parent: AnyNode, code: string): boolean {
  switch (parent.type) {
    case 'MemberExpression':
      METHOD_CALL.lastIndex = node.end;
      return parent.object === node && METHOD_CALL.test(code);
    case 'NewExpression':
      return parent.callee === node;
    case 'ForOfStatement':
      return parent.right === node;
    case 'SpreadElement':
      return true;
    default:
      return isCalled(node, parent);
  }
}

/**
 * V8 quotes an assignment as its target alone. So if `code` is given, `total()` becomes `(total=_cart$0.total)()`, and
 * messages have the user's name. Returns the declaration of those variables, which nothing reads.
 */
export function rewriteReferences(
  syntax: ModuleSyntax,
  usage: Usage,
  variables: string[],
  edits: Edits,
  code: string | undefined,
): string {
  const quoted = new Set<string>();
  for (const { node, parent, isShorthand } of usage.references) {
    const binding = syntax.bindings.get(node.name);
    if (!binding) continue;
    const { request, imported } = binding;
    const property =
      imported === null ? '' : /^[a-z_$][\w$]*$/i.test(imported) ? `.${imported}` : `[${JSON.stringify(imported)}]`;
    const separator = usage.statementStarts.has(node.start) ? ';' : '';
    let text = variables[request] + property;
    if (isShorthand) {
      text = `${node.name === '__proto__' ? '["__proto__"]' : node.name}:${text}`;
    } else if (code !== undefined && mayBeQuoted(node, parent, code)) {
      quoted.add(node.name);
      text = `${separator}(${node.name}=${text})`;
    } else if (property && isCalled(node, parent)) {
      text = `${separator}(0,${text})`;
    }
    edits.replace(node.start, node.end, text);
  }
  return quoted.size > 0 ? `var ${[...quoted]};` : '';
}
