import type { PanelCommand, Snapshot } from '../src/model/protocol';
import type { Report } from '../src/model/report';
import { isDrift, needsChoice, type ItemState } from '../src/model/state';

/** All that the nodes of one project are made from. */
export interface Scene extends Omit<Snapshot, 'projects' | 'user' | 'proposal'> {
  root: string;
  report: Report;
  /** The filter's words, in lower case. */
  words: string[];
  onlyDrift: boolean;
  /** A key made of the fields above that show in an item's rows. Equal keys give equal rows. */
  setting: string;
}

/** Token counts by root, then by item id. */
export const tokenCounts = new Map<string, Partial<Record<string, number>>>();

export function keyOf({ root }: Pick<Scene, 'root'>, ...parts: string[]): string {
  return [root, ...parts].join('\t');
}

export function isShown(
  { words, onlyDrift }: Scene,
  state: ItemState,
  texts: string[],
  hasCopies = false,
): boolean {
  if (onlyDrift && !isDrift(state) && !hasCopies) return false;
  const haystack = words.length > 0 ? [state, ...texts].join('\n').toLowerCase() : '';
  return words.every((word) => haystack.includes(word));
}

/** Restricted Mode offers nothing that writes. */
export function ifTrusted({ trusted }: Pick<Scene, 'trusted'>, ...commands: PanelCommand[]): PanelCommand[] {
  return trusted ? commands : [];
}

export function driftCommands(scene: Scene, state: ItemState): PanelCommand[] {
  if (!isDrift(state) || state === 'broken') return [];
  return [
    'showDiff',
    ...(needsChoice(state) ? ifTrusted(scene, 'adopt') : []),
    ...ifTrusted(scene, 'overwrite'),
  ];
}
