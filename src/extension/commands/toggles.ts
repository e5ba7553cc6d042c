import * as vscode from 'vscode';
import type { Subject } from '../../model/protocol';
import type { ItemReport, Report } from '../../model/report';
import { listOf } from '../../model/wording';
import { TARGETS } from '../../targets/records';
import { conclude, notify, withoutIcons } from '../notify';
import type { Services } from '../services';
import { pickItem, pickProject } from './pick';

export async function toggle(services: Services, subject: Subject, enabled: boolean): Promise<void> {
  const { scope } = services.panel;
  const isOffered = (item: ItemReport): boolean =>
    (scope === 'team' ? item.teamEnabled : item.enabled) !== enabled;
  const audience = scope === 'team' ? 'for the team' : 'just for you';
  const picked = await pickItem(
    services,
    subject,
    `${enabled ? 'Enable' : 'Disable'} what, ${audience}?`,
    isOffered,
  );
  if (!picked) return;

  const { project, id } = picked;
  const outcome = await project.write((context) =>
    services.engine.call('toggle', project.root, { ids: [id], enabled, scope }, context),
  );
  conclude(services, project, `${enabled ? 'Enabled' : 'Disabled'} ${id} ${audience}`, outcome);
  const stuck = outcome.left.filter(
    ({ items }) => !enabled && items.some((item) => outcome.ids.includes(item)),
  );
  if (stuck.length > 0) {
    const paths = listOf(
      stuck.map(({ path }) => path),
      2,
    );
    notify('warning', `${id} is off, but an edited copy stays in ${paths}, and agents still read it.`);
  }
  if (outcome.overridden.length > 0) {
    notify(
      'info',
      `Your personal toggle keeps ${listOf(outcome.overridden, 3)} ${enabled ? 'off' : 'on'} for you.`,
    );
  }
}

export async function resetPersonalToggles(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  if (!project) return;
  const outcome = await project.write((context) => services.engine.call('followTeam', project.root, context));
  conclude(services, project, 'Reset the personal toggles', outcome);
}

export async function chooseAgents(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const switches = project && (subject.agents ?? (await askForAgents(project.report)));
  if (!project || !switches) return;
  const outcome = await project.write((context) =>
    services.engine.call('toggleTargets', project.root, switches, context),
  );
  conclude(services, project, 'Changed the agents', outcome);
}

async function askForAgents(report: Report | undefined): Promise<Record<string, boolean> | undefined> {
  const choices = [...TARGETS, ...(report?.customAgents ?? [])].map(({ id, name }) => ({
    label: withoutIcons(name),
    description: id,
    picked: report?.targets.includes(id),
    id,
  }));
  const chosen = await vscode.window.showQuickPick(choices, {
    canPickMany: true,
    placeHolder: 'Which agents does the team use?',
  });
  return chosen && Object.fromEntries(choices.map((choice) => [choice.id, chosen.includes(choice)]));
}
