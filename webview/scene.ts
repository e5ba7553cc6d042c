import type { PanelCommand, Snapshot } from '../src/model/protocol';
import type { Report } from '../src/model/report';
import { isDrift, type ItemState } from '../src/model/state';

/** All that the nodes of one project are made from. */
export interface Scene extends Omit<Snapshot, 'projects'> {
  root: string;
  report: Report;
  /** The filter's words, in lower case. */
  words: string[];
  onlyDrift: boolean;
}

export function keyOf({ root }: Pick<Scene, 'root'>, ...parts: string[]): string {
  return [root, ...parts].join('\t');
}

export function isShown({ words, onlyDrift }: Scene, state: ItemState, texts: string[]): boolean {
  if (onlyDrift && !isDrift(state)) return false;
  const haystack = words.length > 0 ? [state, ...texts].join('\n').toLowerCase() : '';
  return words.every((word) => haystack.includes(word));
}

/** Restricted Mode offers nothing that writes. */
export function ifTrusted({ trusted }: Pick<Scene, 'trusted'>, ...commands: PanelCommand[]): PanelCommand[] {
  return trusted ? commands : [];
}

export function driftCommands(scene: Scene, hasDrift: boolean): PanelCommand[] {
  return hasDrift ? ['showDiff', ...ifTrusted(scene, 'overwrite')] : [];
}
