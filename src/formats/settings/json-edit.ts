import { findNodeAtLocation, parseTree, printParseErrorCode, visit } from 'jsonc-parser';
import type { Node, ParseError } from 'jsonc-parser';
import { InputError } from '../../model/problem';
import { lineAt } from '../text';
import { dropMember, insertMember, type Brackets, type Render } from './brackets';
import type { Span } from './lines';
import type { KeyPath } from './syntax';

// jsonc-parser's own edits reformat the neighbouring lines and take comments with them. These only add
// or remove the member itself, and each removal undoes the matching insertion byte for byte.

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

export function splice(
  text: string,
  { offset, length }: Pick<Node, 'offset' | 'length'>,
  insert: string,
): string {
  return text.slice(0, offset) + insert + text.slice(offset + length);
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

/** Adds `member` first in an object or array, where no comma has to be put on someone else's line. */
export function insertFirst(text: string, parent: Node, member: Render): string {
  return insertMember(text, bracketsOf(text, parent), member, 'first');
}

/** Removes a property or an array element with one comma, and its line if nothing else is on it. */
export function removeMember(text: string, member: Node): string {
  const { parent } = member;
  return parent?.children
    ? dropMember(text, bracketsOf(text, parent), parent.children.indexOf(member))
    : text;
}

/** No members and no comments. */
export function isHollow(text: string, { offset, length }: Node): boolean {
  return /^[[{]\s*[\]}]$/.test(text.slice(offset, offset + length));
}
