import * as vscode from 'vscode';
import { CONFIG_FILE, SOURCE_FOLDER } from '../../model/paths';
import { count, listOf } from '../../model/phrases';
import type { Managed } from '../../model/preview';
import { Failure, describeProblem } from '../../model/problem';
import type { Subject } from '../../model/protocol';
import type { ItemReport } from '../../model/report';
import { conclude, mention, notify, notifyWithUndo, withoutIcons } from '../notify';
import { VIEW_ID } from '../panel';
import type { Project } from '../project';
import type { Services } from '../services';
import { pickAnyProject, pickProject } from './pick';

/** The panel passes a root, which stands for all its items, or the path of one. The palette lists what there is. */
export async function manage(services: Services, subject: Subject): Promise<void> {
  const project = await pickAnyProject(services, subject);
  if (!project) return;
  const given = subject.path ?? subject.id;
  const named = given === undefined ? [] : [given];
  const paths =
    subject.root === undefined && given === undefined ? await askWhatToManage(services, project) : named;
  if (!paths) return;
  const { ids, problems } = await takeOn(services, project, paths);
  const [note] = problems.filter(({ code }) => code === 'not-managed');
  if (ids.length === 0) notify('info', note?.message ?? 'There is nothing new to manage.');
  else mention(`Managing ${count(ids.length, 'item')} in place. Nothing changed outside ${SOURCE_FOLDER}/.`);
}

async function askWhatToManage({ engine }: Services, project: Project): Promise<string[] | undefined> {
  const { items } = await engine.call('surveyReport', project.root);
  const unmanaged = items.filter(({ inPlace }) => inPlace?.isManaged === false);
  return unmanaged.length > 0 ? askForItems(unmanaged, 'Manage which items where they are?', true) : [];
}

/** An empty list stands for all of `items`, as it does for the operations. */
async function askForItems(
  items: ItemReport[],
  placeHolder: string,
  picked: boolean,
): Promise<string[] | undefined> {
  const choices = items.map(({ id, file }) => ({
    id,
    label: withoutIcons(id),
    description: withoutIcons(file),
    picked,
  }));
  const chosen = await vscode.window.showQuickPick(choices, {
    canPickMany: true,
    placeHolder,
    matchOnDescription: true,
  });
  if (!chosen?.length) return undefined;
  return chosen.length === items.length ? [] : chosen.map(({ id }) => id);
}

async function takeOn({ engine, log, panel }: Services, project: Project, paths: string[]): Promise<Managed> {
  const managed = await vscode.window.withProgress({ location: { viewId: VIEW_ID } }, () =>
    project.write((context) => engine.call('manage', project.root, paths, context)),
  );
  const summary = `Took on ${count(managed.ids.length, 'item')} in place.`;
  log.info([`${project.folder.name}: ${summary}`, ...managed.problems.map(describeProblem)].join('\n  '));
  panel.announce(summary);
  return managed;
}

/** By project: the question that is open, or the `manage` that follows it. A second toggle waits for the same one. */
const underWay = new WeakMap<Project, Promise<Managed | undefined>>();

/**
 * Before the first change in a project that is only surveyed: asks, and then manages all its items. Returns whether
 * the change can go ahead. `effect` says what that change does, and `id` is the item or folder that it needs.
 */
export async function ensureManaged(
  services: Services,
  project: Project,
  effect = '',
  id?: string,
): Promise<boolean> {
  if (!project.isSurvey) return true;
  const run =
    underWay.get(project) ?? askAndTakeOn(services, project, effect).finally(() => underWay.delete(project));
  underWay.set(project, run);
  const managed = await run;
  const note = managed?.problems.find(({ code }) => code === 'not-managed');
  if (
    note &&
    id !== undefined &&
    !managed?.ids.some((each) => each === id || (id.endsWith('/') && each.startsWith(id)))
  ) {
    throw new Failure('refused', note.message);
  }
  return managed !== undefined;
}

function askAndTakeOn(services: Services, project: Project, effect: string): Promise<Managed | undefined> {
  return project.trusted(async () => {
    const question = `Let Ruledeck manage the agents' files in ${project.folder.name}?`;
    const detail = `They stay where they are, and ${CONFIG_FILE} lists them. ${effect}`.trim();
    const answer = await vscode.window.showInformationMessage(
      question,
      { modal: true, detail },
      'Manage in Place',
    );
    return answer === undefined ? undefined : takeOn(services, project, []);
  });
}

export async function unmanage(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  if (!project) return;
  const managed = project.report?.items.filter(({ inPlace }) => inPlace?.isManaged) ?? [];
  if (managed.length === 0) throw new Failure('refused', 'No item is managed in place.');
  const question = 'Stop managing which items? Only what sharing added is removed.';
  const ids = subject.id === undefined ? await askForItems(managed, question, false) : [subject.id];
  if (!ids) return;
  const outcome = await project.writeAndSync((context) =>
    services.engine.call('unmanage', project.root, ids, context),
  );
  const summary = `Stopped managing ${listOf(outcome.ids, 3)}`;
  conclude(services, project, summary, outcome);
  notifyWithUndo(project, `${summary}. ${count(outcome.written.length, 'file')} changed.`);
}
