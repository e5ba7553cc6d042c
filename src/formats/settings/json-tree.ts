import { findNodeAtLocation, parseTree, printParseErrorCode, visit } from 'jsonc-parser';
import type { Node, ParseError } from 'jsonc-parser';
import { InputError } from '../../model/problem';
import { lineAt, type Span } from '../text';
import type { Brackets } from './brackets';
import type { KeyPath } from './syntax';

// Where things stand in a JSON text. jsonc-parser's own edits are not used: they reformat the neighbouring lines,
// and take comments with them.

/** Undefined for a file with nothing in it but space and comments. */
export function parseJson(text: string): Node | undefined {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [error] = errors;
  if (error) {
    const message = `Not valid JSON (${printParseErrorCode(error.error)}). Fix it, then sync.`;
    throw new InputError('bad-json', message, lineAt(text, error.offset));
  }
  return root;
}

export function nodeAt(text: string, key: KeyPath): Node | undefined {
  const root = parseJson(text);
  return root && findNodeAtLocation(root, [...key]);
}

export const spanOf = ({ offset, length }: Node): Span => ({ start: offset, end: offset + length });

export function commentsIn(text: string): Span[] {
  const comments: Span[] = [];
  visit(text, { onComment: (start, length) => void comments.push({ start, end: start + length }) });
  return comments;
}

export function bracketsOf(text: string, node: Node): Brackets {
  const members = (node.children ?? []).map(spanOf);
  return { ...spanOf(node), members, comments: commentsIn(text), gap: ' ', pad: '', unit: '  ' };
}

/** Whether an object or array has no members and no comments. */
export function isHollow(text: string, { offset, length }: Node): boolean {
  return /^[[{]\s*[\]}]$/.test(text.slice(offset, offset + length));
}
