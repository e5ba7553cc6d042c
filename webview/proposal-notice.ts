import { describeTokens } from '../src/model/context';
import { count, listOf } from '../src/model/phrases';
import { describeWritten, type ChangePreview, type SharePreview } from '../src/model/preview';
import type { Proposal, Snapshot } from '../src/model/protocol';
import { describeFind, type ImportPreview } from '../src/model/report';
import type { Action, Fact, Notice } from './notice-view';

// The few lines above the button of a preview.

const CANCEL: Action = { label: 'Cancel', command: 'discardPreview' };
const SHOW_CHANGES: Action = { label: 'Show changes', command: 'showPreviewChanges' };

export function proposalNotice(proposal: Proposal, snapshot: Snapshot): Notice {
  const { projects, user } = snapshot;
  const project = [...projects, user].find((each) => each?.root === proposal.root);
  const where = projects.length > 1 || project === user ? ` in ${project?.name ?? ''}` : '';
  const isSurvey = project?.status === 'ready' && project.survey !== undefined;
  const { text, facts, label } =
    proposal.type === 'share'
      ? ofShare(proposal.preview, snapshot, isSurvey)
      : ofImport(proposal.preview, proposal.choices.skip);
  return {
    look: 'lead',
    text: `${text}${where}.`,
    facts,
    isBusy: proposal.isBusy,
    action: label === undefined ? undefined : { label, command: 'applyPreview' },
    links: proposal.preview.written.length > 0 ? [SHOW_CHANGES, CANCEL] : [CANCEL],
  };
}

/** Without a `label` for the button there is nothing to apply. */
interface Summary {
  text: string;
  facts: Fact[];
  label?: string;
}

function ofShare(preview: SharePreview, { agents }: Snapshot, isSurvey: boolean): Summary {
  const { shared, passedOver, newTargets, written } = preview;
  if (shared.length === 0) return { text: 'There is nothing left to share', facts: [] };
  const named = (ids: string[]): string =>
    listOf(
      [...new Set(ids)].map((id) => agents.find((agent) => agent.id === id)?.name ?? id),
      4,
    );
  const passed = [...new Set(passedOver.map(({ id }) => id))];
  return {
    text: `Share ${count(shared.length, 'item')} with ${named(shared.flatMap((each) => each.with))}`,
    facts: [
      `${describeWritten(written)}.`,
      ...sizeFacts(preview),
      ...(newTargets.length > 0 ? [`Switches on ${named(newTargets)}.`] : []),
      ...(passed.length > 0 ? [`Passed over: ${listOf(passed, 2)}.`] : []),
      ...(isSurvey ? ['This also manages the items in place.'] : []),
    ],
    label: 'Share',
  };
}

function ofImport(preview: ImportPreview, skip: string[]): Summary {
  const { written, staying, namedIn, targets } = preview;
  const items = preview.items.filter(({ id }) => !skip.includes(id));
  if (items.length + staying.length === 0) return { text: 'Nothing is ticked', facts: [] };
  return {
    text: items.length > 0 ? `Import ${describeFind({ items, targets })}` : 'Nothing can be moved',
    facts: [
      `${describeWritten(written)}, at the next sync.`,
      ...sizeFacts(preview),
      ...(staying.length > 0
        ? [
            `Staying in place: ${listOf(
              staying.map(({ id }) => id),
              2,
            )}.`,
          ]
        : []),
      ...(namedIn.length > 0
        ? [
            `Paths that would go are named in ${listOf(
              namedIn.map(({ path }) => path),
              2,
            )}.`,
          ]
        : []),
    ],
    label: 'Import',
  };
}

function sizeFacts({ sizes }: ChangePreview): Fact[] {
  const rows = sizes.map(({ name, before, after }): Fact => [
    name,
    `${describeTokens(before)} → ${describeTokens(after)}`,
  ]);
  return rows.length > 0 ? ['Tokens at start, before and after:', ...rows] : [];
}
