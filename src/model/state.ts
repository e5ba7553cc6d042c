/** From calm to urgent: a group shows the last of these that any member has. */
const STATES = ['unmanaged', 'synced', 'orphan', 'missing', 'stale', 'edited', 'conflict', 'broken'] as const;

export type ItemState = (typeof STATES)[number];
export type State = Exclude<ItemState, 'broken'>;

export function worstState<S extends ItemState>(states: Iterable<S>): S | 'synced' {
  let worst: S | 'synced' = 'synced';
  for (const state of states) if (STATES.indexOf(state) > STATES.indexOf(worst)) worst = state;
  return worst;
}

export function isDrift(state: ItemState): boolean {
  return state !== 'synced' && state !== 'unmanaged';
}

/** The states that a plain sync leaves alone, because it would destroy someone's text. */
export function needsChoice(state: ItemState): boolean {
  return state === 'edited' || state === 'conflict';
}

export const STATE_MEANINGS: Record<ItemState, string> = {
  synced: 'Up to date.',
  stale: 'The source changed. A sync updates this.',
  missing: 'Not written yet. A sync writes it.',
  orphan: 'No longer wanted. A sync removes it.',
  edited: 'Edited since Ruledeck wrote it.',
  conflict: 'Differs from what Ruledeck wants and from what it last wrote.',
  unmanaged: 'Not written by Ruledeck, and left alone.',
  broken: 'The source cannot be read. Its last outputs stay.',
};

/** Why an `edited` output may be nothing to worry about. */
export type Hint = 'formatted' | 'switched-off';

export const HINTS: Record<Hint, { word: string; meaning: string; offer: string }> = {
  formatted: { word: 'formatted', meaning: 'Only its formatting changed.', offer: 'Keep this formatting' },
  'switched-off': {
    word: 'switched off',
    meaning: 'It was switched off in the agent itself.',
    offer: 'Keep it off there',
  },
};
