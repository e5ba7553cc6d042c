import * as vscode from 'vscode';
import type { ToggleScope } from '../../model/config';
import { OFF_FOLDER } from '../../model/in-place';
import { listOf } from '../../model/phrases';
import type { Subject } from '../../model/protocol';
import type { ItemReport, Report } from '../../model/report';
import { NO_PROFILE } from '../../model/sharing';
import { TARGETS } from '../../targets/registry';
import { conclude, notify, withoutIcons } from '../notify';
import type { Project } from '../project';
import type { Services } from '../services';
import { ensureManaged } from './manage';
import { pickItem, pickProject, pickShownProject } from './pick';

/** The user scope has no team. */
function scopeIn({ panel }: Services, project: Project): ToggleScope {
  return project.isUserScope ? 'team' : panel.scope;
}

const audienceOf = (scope: ToggleScope): string => (scope === 'team' ? 'for the team' : 'just for you');

export async function toggle(services: Services, subject: Subject, enabled: boolean): Promise<void> {
  const project = await pickShownProject(services, subject);
  if (!project) return;
  const scope = scopeIn(services, project);
  const isOffered = (item: ItemReport): boolean =>
    (scope === 'team' ? item.teamEnabled : item.enabled) !== enabled;
  const question = `${enabled ? 'Enable' : 'Disable'} what, ${audienceOf(scope)}?`;
  const { id } = (await pickItem(services, { ...subject, root: project.root }, question, isOffered)) ?? {};
  const effect = enabled
    ? ''
    : `What you switch off moves to ${OFF_FOLDER}/, and comes back unchanged when you switch it on.`;
  if (id === undefined || !(await ensureManaged(services, project, effect, id))) return;

  const outcome = await project.writeAndSync((context) =>
    services.engine.call('toggle', project.root, { ids: [id], enabled, scope }, context),
  );
  conclude(services, project, `${enabled ? 'Enabled' : 'Disabled'} ${id} ${audienceOf(scope)}`, outcome);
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
  for (const remark of outcome.remarks.slice(0, 1)) notify('info', remark);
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
  const outcome = await project.writeAndSync((context) =>
    services.engine.call('followTeam', project.root, context),
  );
  conclude(services, project, 'Reset the personal toggles', outcome);
}

export async function useProfile(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  if (!project?.report) return;
  const scope = scopeIn(services, project);
  const { profiles, profile } = project.report;
  if (profiles.length === 0) {
    const open = (): unknown => vscode.commands.executeCommand('ruledeck.openConfig', { root: project.root });
    notify('info', 'There are no profiles yet. Add them under "profiles" in the config.', {
      'Open Config': open,
    });
    return;
  }
  const active = (scope === 'team' ? profile.team : profile.mine) ?? NO_PROFILE;
  const choices = [...profiles, { name: NO_PROFILE, description: 'Each item follows its own toggle' }].map(
    ({ name, description = '' }) => ({
      name,
      label: `${name === active ? '$(check)' : '$(blank)'} ${withoutIcons(name)}`,
      description: withoutIcons(description),
    }),
  );
  const placeHolder = `Which profile, ${audienceOf(scope)}?`;
  const name = subject.name ?? (await vscode.window.showQuickPick(choices, { placeHolder }))?.name;
  if (name === undefined) return;
  const outcome = await project.writeAndSync((context) =>
    services.engine.call('useProfile', project.root, name, scope, context),
  );
  conclude(services, project, `Switched to the profile ${name}`, outcome);
  for (const remark of outcome.remarks) notify('info', remark);
}

export async function chooseAgents(services: Services, subject: Subject): Promise<void> {
  const project = await pickShownProject(services, subject);
  const switches = project && (subject.agents ?? (await askForAgents(project.report)));
  if (!project || !switches || !(await ensureManaged(services, project))) return;
  const outcome = await project.writeAndSync((context) =>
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
