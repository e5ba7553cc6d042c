import * as v from 'valibot';
import type { ToggleScope } from './config';
import { KINDS } from './item';
import type { ShareChoices, SharePreview } from './preview';
import type { Problem } from './problem';
import type { Excerpt, ImportChoices, ImportPreview, Report } from './report';
import type { ReportDelta } from './report-delta';

// All that the panel and the extension host say to each other.

/** `peers` names the other tools whose sources are there to be imported. */
export type ProjectState =
  | { status: 'loading' }
  | { status: 'absent'; detected: string[]; peers: string[] }
  | { status: 'unusable'; message: string; problem?: Problem }
  | { status: 'ready'; report: Report; survey?: Survey };

/** Marks the report of a project that has no items of its own. It shows all that the agents' files hold. */
export interface Survey {
  hasSource: boolean;
}

/** The items that sharing would give to agents in use. */
export type Gaps = SharePreview['shared'];

export type ProjectView = ProjectState & { root: string; name: string; gaps: Gaps };

/** A change that the panel shows in place of its tree, until it is applied or discarded. */
export type Proposal = {
  root: string;
  /** The preview is still that of earlier choices, or of an earlier state of the disk. */
  isBusy: boolean;
} & (
  | { type: 'share'; choices: ShareChoices; preview: SharePreview }
  | {
      type: 'import';
      choices: Required<Pick<ImportChoices, 'skip' | 'split'>> & Pick<ImportChoices, 'targets'>;
      preview: ImportPreview;
      /** The agents that were ticked at first. */
      inUse: string[];
    }
);

export interface Snapshot {
  trusted: boolean;
  scope: ToggleScope;
  agents: { id: string; name: string }[];
  projects: ProjectView[];
  user?: ProjectView;
  proposal?: Proposal;
}

export type ViewAction = 'focusFilter' | 'toggleOnlyDrift' | 'collapseAll';

export type HostMessage =
  /** The reports in a snapshot lack their `items` and `files`, which arrive before it as deltas. */
  | { type: 'snapshot'; snapshot: Snapshot }
  | { type: 'delta'; root: string; delta: ReportDelta }
  /** Token counts by item id. Counting takes longer than making the snapshot, so the counts follow it. */
  | { type: 'tokens'; root: string; tokens: Record<string, number> }
  | { type: 'excerpts'; row: string; excerpts: Excerpt[] }
  /** The command with this `number` has succeeded or failed, and the preceding snapshot shows its result. */
  | { type: 'done'; number: number }
  | { type: 'announce'; text: string }
  | { type: 'view'; action: ViewAction };

const outputRef = v.object({ path: v.string(), item: v.optional(v.string()) });

/** What a command acts on. A command run from the palette gets an empty subject, and asks the user. */
export const subjectSchema = v.object({
  root: v.optional(v.string()),
  /** An item's id, or a folder of ids with a trailing slash. */
  id: v.optional(v.string()),
  kind: v.optional(v.picklist(KINDS)),
  /** The name for a new or renamed item, or of a profile. */
  name: v.optional(v.string()),
  path: v.optional(v.string()),
  line: v.optional(v.number()),
  outputRefs: v.optional(v.array(outputRef)),
  /** For an import: the ids to leave out, and whether to cut large rules. */
  skip: v.optional(v.array(v.string())),
  split: v.optional(v.boolean()),
  /** For a merge of drifted copies: only this item's text stays. */
  keep: v.optional(v.boolean()),
  agent: v.optional(v.string()),
  pack: v.optional(v.string()),
  /** By agent: whether to switch it on, or whether to share with it. */
  agents: v.optional(v.record(v.string(), v.boolean())),
});

export type Subject = v.InferOutput<typeof subjectSchema>;

/** The only commands that the panel can run, without the `ruledeck.` in front. */
const PANEL_COMMANDS = [
  'init',
  'sync',
  'import',
  'adopt',
  'mergeCopies',
  'split',
  'newRule',
  'newSkill',
  'newItem',
  'open',
  'rename',
  'delete',
  'enable',
  'disable',
  'chooseAgents',
  'showDiff',
  'overwrite',
  'useTeamToggles',
  'usePersonalToggles',
  'resetPersonalToggles',
  'useProfile',
  'updatePack',
  'removePack',
  'proposePack',
  'approve',
  'manage',
  'unmanage',
  'share',
  'closeGaps',
  'applyPreview',
  'showPreviewChanges',
  'discardPreview',
] as const;

export type PanelCommand = (typeof PANEL_COMMANDS)[number];

/** What a checkbox in the preview of an import stands for. */
const importChoice = v.variant('of', [
  v.object({ of: v.literal('split') }),
  v.object({ of: v.picklist(['item', 'agent']), id: v.string() }),
]);

export type ImportChoice = v.InferOutput<typeof importChoice>;

export const intentSchema = v.variant('type', [
  v.object({ type: v.literal('ready') }),
  v.object({
    type: v.literal('command'),
    number: v.number(),
    command: v.picklist(PANEL_COMMANDS),
    subject: subjectSchema,
  }),
  v.object({
    type: v.literal('excerpts'),
    row: v.string(),
    root: v.string(),
    outputRefs: v.array(outputRef),
  }),
  v.object({ type: v.literal('choose'), choice: importChoice, checked: v.boolean() }),
  v.object({ type: v.literal('workbench'), action: v.picklist(['openFolder', 'manageTrust']) }),
]);

export type Intent = v.InferOutput<typeof intentSchema>;
