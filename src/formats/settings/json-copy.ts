import type { Node } from 'jsonc-parser';
import { lineEndOf, withLf } from '../text';
import { nodeAt, spanOf } from './json-tree';
import { indentAt, insertAt, sourceOf, startsLine } from './lines';
import type { KeyPath } from './syntax';

const memberOf = (node: Node | undefined): Node | undefined =>
  node?.parent?.type === 'property' ? node.parent : node;

/**
 * Copies a member of a map or list from one JSON text to another, as it is written. It goes in front of the member
 * `before`, or else last in `parent`. Undefined if there is no neighbour to stand beside.
 */
export function copyMember(
  from: { text: string; at: KeyPath },
  { text, parent, before }: { text: string; parent: KeyPath; before?: KeyPath },
): string | undefined {
  const member = memberOf(nodeAt(from.text, from.at));
  const neighbour = before ? memberOf(nodeAt(text, before)) : nodeAt(text, parent)?.children?.at(-1);
  if (!member || !neighbour) return undefined;
  const source = withLf(sourceOf(from.text, spanOf(member))).replaceAll('\n', lineEndOf(text));
  const gap = startsLine(text, neighbour.offset) ? lineEndOf(text) + indentAt(text, neighbour.offset) : ' ';
  return before
    ? insertAt(text, neighbour.offset, `${source},${gap}`)
    : insertAt(text, spanOf(neighbour).end, `,${gap}${source}`);
}
