import { SKILL_FILE, baseOf, parentOf } from './paths';
import type { Problem } from './problem';

export const ACTIVATIONS = ['always', 'glob', 'auto', 'manual'] as const;
export type Activation = (typeof ACTIVATIONS)[number];

/** In the order that joined files list them. */
export const PRIORITIES = ['critical', 'high', 'medium', 'low', 'minimal'] as const;
export type Priority = (typeof PRIORITIES)[number];

/** What an agent gets when it has no native form of a rule's activation. */
export const FALLBACKS = ['index', 'inline'] as const;
export type Fallback = (typeof FALLBACKS)[number];

export const KINDS = ['rule', 'skill'] as const;
export type Kind = (typeof KINDS)[number];

/** The source folder of each kind, which is also how its ids begin. */
export const KIND_FOLDERS: Record<Kind, string> = { rule: 'rules', skill: 'skills' };

export type Keys = Record<string, unknown>;

export interface ItemRef {
  id: string;
  kind: Kind;
  /** The id without the kind's folder. */
  name: string;
  file: string;
}

interface ItemBase extends ItemRef {
  description: string;
  activation: Activation;
  /** As written, so relative to `dir` when there is one. */
  globs: string[];
  dir?: string;
  /** Absent means every agent. */
  targets?: string[];
  tags: string[];
  /** The team's toggle. */
  enabled: boolean;
  /** Items of one kind that share this label are copies of one text that have drifted apart. */
  drifted?: string;
  targetKeys: Record<string, Keys>;
  /** LF line ends, no blank lines at either end. */
  body: string;
}

export interface Rule extends ItemBase {
  kind: 'rule';
  priority: Priority;
  fallback?: Fallback;
}

export interface Skill extends ItemBase {
  kind: 'skill';
  /** Keys that are not ours, which pass through. */
  keys: Keys;
  sideFiles: SideFile[];
  /** Its SKILL.md as written, with LF line ends. */
  text: string;
}

export interface SideFile {
  /** Relative to the skill's folder. */
  path: string;
  bytes: Uint8Array;
  mode: number;
  modified: number;
}

export type Item = Rule | Skill;

export interface BrokenItem extends ItemRef {
  error: Problem;
}

/** The file or folder that is the whole item. */
export function homeOf({ kind, file }: Pick<ItemRef, 'kind' | 'file'>): string {
  return kind === 'skill' && baseOf(file).toLowerCase() === SKILL_FILE.toLowerCase() ? parentOf(file) : file;
}
