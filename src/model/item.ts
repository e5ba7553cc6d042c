import type { HookSpec, PermissionLists, ServerSpec } from './entries';
import type { InPlace } from './in-place';
import { SKILL_FILE, baseOf, parentOf } from './paths';
import type { Problem } from './problem';
import type { HeldBack } from './sharing';

export const ACTIVATIONS = ['always', 'glob', 'auto', 'manual'] as const;
export type Activation = (typeof ACTIVATIONS)[number];

/** In the order that joined files list them. */
export const PRIORITIES = ['critical', 'high', 'medium', 'low', 'minimal'] as const;
export type Priority = (typeof PRIORITIES)[number];

/** What an agent gets when it has no native form of a rule's activation. */
export const FALLBACKS = ['index', 'inline'] as const;
export type Fallback = (typeof FALLBACKS)[number];

/** The kinds whose items are each a Markdown file. */
export const TEXT_KINDS = ['rule', 'skill', 'command', 'subagent'] as const;
export type TextKind = (typeof TEXT_KINDS)[number];

/** The kinds that end up in agents' settings. All items of one kind share a source file. */
export const ENTRY_KINDS = ['mcp', 'hook', 'permissions', 'ignore', 'settings'] as const;
export type EntryKind = (typeof ENTRY_KINDS)[number];

export const KINDS = [...TEXT_KINDS, ...ENTRY_KINDS] as const;
export type Kind = (typeof KINDS)[number];

/** How the ids of each kind begin, which is also the name of its source folder or file. */
export const KIND_FOLDERS: Record<Kind, string> = {
  rule: 'rules',
  skill: 'skills',
  command: 'commands',
  subagent: 'subagents',
  mcp: 'mcp',
  hook: 'hooks',
  permissions: 'permissions',
  ignore: 'ignore',
  settings: 'settings',
};

export const KIND_NOUNS: Record<Kind, string> = {
  rule: 'rule',
  skill: 'skill',
  command: 'command',
  subagent: 'subagent',
  mcp: 'MCP server',
  hook: 'hook',
  permissions: 'permission list',
  ignore: 'ignore list',
  settings: 'settings block',
};

/** Whether a source has at most one item of this kind. The id of that item is the kind's name. */
export function isSingle(kind: string): kind is 'permissions' | 'ignore' {
  return kind === 'permissions' || kind === 'ignore';
}

export function idOf(kind: Kind, name: string): string {
  return isSingle(kind) ? kind : `${KIND_FOLDERS[kind]}/${name}`;
}

/** An id without the name of its pack. */
export function bareId(id: string): string {
  return id.replace(/^[^/:]+:/, '');
}

export type Keys = Record<string, unknown>;

export interface ItemRef {
  id: string;
  kind: Kind;
  /** The id without the kind's folder. */
  name: string;
  file: string;
  /** The line on which the item starts, in a file that holds several items. */
  line?: number;
  /** The pack that the item comes from. The id then starts with the pack's name and a colon. */
  pack?: string;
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
  /** Whether the item is on for the team, before personal toggles. */
  enabled: boolean;
  /** The item's own toggle. Set only where the team's profile overrules it in `enabled`. */
  ownEnabled?: boolean;
  heldBack?: HeldBack;
  /** Set when the item's source is an agent's own file, and not one in `.ruledeck/`. */
  inPlace?: InPlace;
  /** Items of one kind that share this label are copies of one text that have drifted apart. */
  drifted?: string;
  targetKeys: Record<string, Keys>;
  /** The item's text, with LF line ends and no blank lines at either end. */
  body: string;
}

export interface Rule extends ItemBase {
  kind: 'rule';
  priority: Priority;
  fallback?: Fallback;
}

export interface Skill extends ItemBase {
  kind: 'skill';
  /** Front matter keys that Ruledeck does not interpret, and passes on to the agents. */
  keys: Keys;
  sideFiles: SideFile[];
  /** The skill's SKILL.md as written, with LF line ends. */
  text: string;
}

export interface SideFile {
  /** Relative to the skill's folder. */
  path: string;
  bytes: Uint8Array;
  mode: number;
  modified: number;
}

/**
 * A command or a subagent. Tools, models and placeholders follow Claude Code, except that `$1` is the first argument.
 */
export interface Prompt extends ItemBase {
  kind: 'command' | 'subagent';
  /** The name under which agents offer the command or subagent. */
  called: string;
  /** Absent means all tools. */
  tools?: string[];
  model?: string;
  keys: Keys;
  /** The whole source file as written, with LF line ends. */
  text: string;
}

export interface Server extends ItemBase {
  kind: 'mcp';
  server: ServerSpec;
}

export interface Hook extends ItemBase {
  kind: 'hook';
  hook: HookSpec;
}

export interface Permissions extends ItemBase {
  kind: 'permissions';
  lists: PermissionLists;
}

export interface IgnoreList extends ItemBase {
  kind: 'ignore';
}

/** Native settings for one agent. The item's name is that agent's id. */
export interface Settings extends ItemBase {
  kind: 'settings';
  keys: Keys;
}

export type TextItem = Rule | Skill | Prompt;
export type Entry = Server | Hook | Permissions | IgnoreList | Settings;
export type Item = TextItem | Entry;

export function isEntryKind(kind: Kind): kind is EntryKind {
  return (ENTRY_KINDS as readonly Kind[]).includes(kind);
}

export type InPlaceItem = Item & { inPlace: InPlace };

export const isInPlace = (item: Item | BrokenItem): item is InPlaceItem =>
  'inPlace' in item && !!item.inPlace;
export const isEntry = (item: Item): item is Entry => isEntryKind(item.kind);
export const isText = (item: Item): item is TextItem => !isEntryKind(item.kind);
export const isPrompt = (item: Item): item is Prompt => item.kind === 'command' || item.kind === 'subagent';

export function isFor(item: Pick<Item, 'targets'>, target: string): boolean {
  return item.targets?.includes(target) ?? true;
}

export interface BrokenItem extends ItemRef {
  error: Problem;
}

/** The file or folder that is the whole item. */
export function homeOf({ kind, file }: Pick<ItemRef, 'kind' | 'file'>): string {
  return kind === 'skill' && baseOf(file).toLowerCase() === SKILL_FILE.toLowerCase() ? parentOf(file) : file;
}

/** Whether the item is one of several entries in its file. A ref to a whole broken file has no line, and is not. */
export function isListed({ kind, line }: ItemRef): boolean {
  return isEntryKind(kind) && !isSingle(kind) && line !== undefined;
}
