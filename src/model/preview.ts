import type { Reach } from './in-place';
import type { Kind } from './item';
import type { Problem } from './problem';
import type { Outcome, Written } from './report';

// What `scan`, `manage` and `share` answer, and what a preview says before anything is written.

export interface ChangePreview {
  written: Written[];
  /** Each agent's start-up size in tokens. */
  sizes: { target: string; name: string; before: number; after: number }[];
}

export interface ScannedItem {
  id: string;
  kind: Kind;
  paths: string[];
  agents: Record<string, Reach>;
  owner?: string;
  isOff?: true;
}

export interface Scan {
  items: ScannedItem[];
  /** The agents in use. */
  targets: string[];
  problems: Problem[];
}

export interface Managed extends Outcome {
  /** The items that were taken on, or let go. */
  ids: string[];
  targets: string[];
}

export interface ShareChoices {
  /** Ids of items, or folders of ids. Absent means all. */
  ids?: string[];
  /** Absent means the agents in use. */
  with?: string[];
  /** Absent follows the repository's habit. */
  mode?: 'link' | 'copy';
}

export interface SharePreview extends ChangePreview {
  shared: { id: string; with: string[] }[];
  /** What some agents go on lacking, and why. */
  passedOver: { id: string; agents: string[]; reason: string }[];
  /** The agents that are switched on for it. */
  newTargets: string[];
  problems: Problem[];
}

export function describeWritten(written: Written[]): string {
  const amount = (wanted: Written['action']): number =>
    written.filter(({ action }) => action === wanted).length;
  return `Files: ${amount('updated')} changed, ${amount('removed')} removed, ${amount('created')} added`;
}
