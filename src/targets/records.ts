import type { Config } from '../model/config';
import { didYouMean } from '../model/wording';
import { FIRST_TIER } from './first-tier';
import { SECOND_TIER } from './second-tier';
import type { Target } from './types';
import { USER_TARGETS } from './user';

export const TARGETS: Target[] = [...FIRST_TIER, ...SECOND_TIER];

export const TARGETS_IN: Record<Config['scope'], Target[]> = { project: TARGETS, user: USER_TARGETS };

export const ALL_RECORDS: Target[] = [...TARGETS, ...USER_TARGETS];

export const TARGET_IDS: string[] = TARGETS.map(({ id }) => id);

/** What `init` picks in a project that shows no sign of any agent. */
export const DEFAULT_TARGETS = ['claude', 'codex', 'cursor', 'copilot'];

export function unknownTargetMessage(name: string, known: readonly string[] = TARGET_IDS): string {
  return `"${name}" is not a known agent.${didYouMean(name, known)} Choose from ${known.join(', ')}.`;
}
