import type { ImportChoice, PanelCommand, Subject } from '../src/model/protocol';
import type { Excerpt } from '../src/model/report';
import type { Hint, ItemState } from '../src/model/state';

/** What a row says and can do, before it has a place in the list. */
export interface TreeNode {
  key: string;
  look: 'heading' | 'folder' | 'item' | 'line' | 'note' | 'excerpt';
  label: string;
  icon?: string;
  detail?: string;
  /** Where an item in place lives, beside its name. */
  place?: string;
  /** Short words before an item's description. */
  facts?: string[];
  tooltip?: string;
  state?: ItemState;
  /** A calm badge, in place of the state's. */
  remark?: Hint | 'drifted';
  toggle?: {
    checked: boolean | 'mixed';
    label: string;
    locked: boolean;
    agent?: string;
    choice?: ImportChoice;
  };
  /** What the row's commands act on. With `outputRefs`, the row's badge leads to the changes. */
  subject: Subject;
  commands: PanelCommand[];
  /** The command that Enter and a click run. Without one, they open or close the row. */
  primary?: PanelCommand;
  excerpt?: Excerpt;
  /** The children are made on demand, since most rows stay closed. */
  children?: () => TreeNode[];
  openAtFirst?: boolean;
}

export interface Row extends TreeNode {
  level: number;
  position: number;
  siblings: number;
  parent?: string;
  /** Absent on a leaf. */
  expanded?: boolean;
  showsChanges: boolean;
}

interface Unfolding {
  isExpanded(node: TreeNode): boolean;
  /** The rows with the node's changed lines, or undefined while those are hidden. */
  changesOf(node: TreeNode): TreeNode[] | undefined;
}

/** The visible rows, top to bottom. */
export function flatten(nodes: TreeNode[], unfolding: Unfolding, parent?: Row, rows: Row[] = []): Row[] {
  for (const [index, node] of nodes.entries()) {
    const expanded = node.children && unfolding.isExpanded(node);
    const changes = unfolding.changesOf(node);
    const row: Row = {
      level: (parent?.level ?? 0) + 1,
      position: index + 1,
      siblings: nodes.length,
      parent: parent?.key,
      expanded,
      showsChanges: changes !== undefined,
      ...node,
    };
    rows.push(row);
    if (changes ?? expanded) {
      flatten([...(changes ?? []), ...(expanded ? (node.children?.() ?? []) : [])], unfolding, row, rows);
    }
  }
  return rows;
}
