import * as vscode from 'vscode';
import { count, listOf } from '../../model/phrases';
import type { ShareChoices, SharePreview } from '../../model/preview';
import { Failure } from '../../model/problem';
import type { Subject } from '../../model/protocol';
import type { ItemReport, Report } from '../../model/report';
import { TARGETS, agentName } from '../../targets/registry';
import { SHOW_PANEL, conclude, describeLeft, notify, notifyWithUndo, withoutIcons } from '../notify';
import { VIEW_ID } from '../panel';
import type { Project } from '../project';
import type { Services } from '../services';
import { pickItem, pickShownProject } from './pick';

export async function shareWith(services: Services, subject: Subject): Promise<void> {
  const isOffered = ({ inPlace, enabled }: ItemReport): boolean => inPlace !== undefined && enabled;
  const { project, item } = (await pickItem(services, subject, 'Share which item?', isOffered)) ?? {};
  if (!project?.report || !item) return;
  if (!item.inPlace) {
    throw new Failure('refused', `${item.id} is not in place. Its "targets" say who gets it.`);
  }
  const named = subject.agents && Object.keys(subject.agents).filter((id) => subject.agents?.[id]);
  const agents = named ?? (await askForAgents(project.report, item));
  if (agents?.length) await propose(services, project, { ids: [item.id], with: agents });
}

export async function closeGaps(services: Services, subject: Subject): Promise<void> {
  const project = await pickShownProject(services, subject);
  if (project) await propose(services, project, {});
}

/** Lists the agents that lack the item: first those in use, which are ticked, and then the others. */
async function askForAgents(
  { targets, customAgents }: Report,
  { id: itemId, inPlace }: ItemReport,
): Promise<string[] | undefined> {
  const lacking = [...TARGETS, ...customAgents].filter(
    ({ id }) => (inPlace?.agents[id] ?? 'none') === 'none',
  );
  const choices = lacking
    .map(({ id, name }) => ({
      id,
      label: withoutIcons(name),
      description: targets.includes(id) ? 'in use' : '',
      picked: targets.includes(id),
    }))
    .sort((a, b) => Number(b.picked) - Number(a.picked));
  const chosen = await vscode.window.showQuickPick(choices, {
    canPickMany: true,
    placeHolder: `Share ${itemId} with which agents?`,
  });
  return chosen?.map(({ id }) => id);
}

/** The preview needs trust because it runs git. */
async function propose(
  { engine, proposals }: Services,
  project: Project,
  choices: ShareChoices,
): Promise<void> {
  const { root } = project;
  const preview = await project.trusted(async () =>
    vscode.window.withProgress({ location: { viewId: VIEW_ID } }, () =>
      engine.call('previewShare', root, choices),
    ),
  );
  if (preview.shared.length === 0) {
    notify('info', whyNothing(preview));
    return;
  }
  proposals.show({ type: 'share', root, choices, preview, isBusy: false });
  await vscode.commands.executeCommand(`${VIEW_ID}.focus`);
}

function whyNothing({ passedOver }: SharePreview): string {
  const reasons = passedOver.map(
    ({ id, agents, reason }) => `${id} is not for ${listOf(agents.map(agentName), 3)}: ${reason}`,
  );
  if (reasons.length === 0) {
    return 'There is nothing to share. The agents have it already, or a version of their own.';
  }
  const more = reasons.length > 2 ? [`${reasons.length - 2} more cannot be shared either.`] : [];
  return ['Nothing was shared.', ...reasons.slice(0, 2), ...more].join(' ');
}

export async function applyShare(services: Services, project: Project, choices: ShareChoices): Promise<void> {
  const outcome = await project.writeAndSync((context) =>
    services.engine.call('share', project.root, choices, context),
  );
  const agents = [...new Set(outcome.shared.flatMap((shared) => shared.with))].map(agentName);
  const [only, ...others] = outcome.shared;
  const summary = only
    ? `Shared ${others.length > 0 ? count(others.length + 1, 'item') : only.id} with ${listOf(agents, 4)}`
    : 'Shared nothing';
  conclude(services, project, summary, outcome);
  const left = describeLeft(outcome);
  if (left) notify('warning', `${summary}. ${left}`, SHOW_PANEL);
  else notifyWithUndo(project, `${summary}.`);
}
