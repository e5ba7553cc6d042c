import * as vscode from 'vscode';
import { Failure } from '../../model/problem';
import type { Subject } from '../../model/protocol';
import type { ItemReport, OutputRef } from '../../model/report';
import { isDrift } from '../../model/state';
import { activeDrift } from '../diff-editor';
import { mention, withoutIcons } from '../notify';
import type { Project } from '../project';
import type { Services } from '../services';

// A command from the panel names what it acts on. From the palette it asks, and undefined means "cancelled".

function projectsWhere(
  { projects }: Services,
  { root }: Subject,
  fits: (project: Project) => boolean,
): Project[] {
  const found = projects.all.filter((project) => fits(project) && (root ?? project.root) === project.root);
  if (found.length > 0) return found;
  const wayIn = projects.all.some(({ isSurvey }) => isSurvey) ? 'Manage in place' : 'Set up in this folder';
  throw new Failure('refused', `This workspace has no .ruledeck/ yet. Run "Ruledeck: ${wayIn}".`);
}

export function projectsWithSource(services: Services, subject: Subject): Project[] {
  return projectsWhere(services, subject, ({ hasSource }) => hasSource);
}

export async function pickFrom(candidates: Project[]): Promise<Project | undefined> {
  if (candidates.length <= 1) return candidates[0];
  const choices = candidates.map((project) => ({ label: withoutIcons(project.folder.name), project }));
  return (await vscode.window.showQuickPick(choices, { placeHolder: 'Which folder?' }))?.project;
}

export function pickProject(services: Services, subject: Subject): Promise<Project | undefined> {
  return pickFrom(projectsWithSource(services, subject));
}

/** Like `pickProject`, but also takes a project that has only the agents' own files. */
export function pickShownProject(services: Services, subject: Subject): Promise<Project | undefined> {
  return pickFrom(projectsWhere(services, subject, ({ hasSource, isSurvey }) => hasSource || isSurvey));
}

/** For a command that also works in a folder in which nothing was found. */
export async function pickAnyProject(
  { projects }: Services,
  { root }: Subject,
): Promise<Project | undefined> {
  if (projects.all.length === 0) throw new Failure('refused', 'Open a folder first.');
  return projects.at(root) ?? pickFrom(projects.all);
}

/** `id` may be a folder when the panel gave it, and then there is no `item`. */
export async function pickItem(
  services: Services,
  subject: Subject,
  placeHolder: string,
  isOffered: (item: ItemReport) => boolean = () => true,
): Promise<{ project: Project; id: string; item?: ItemReport } | undefined> {
  const project = await pickShownProject(services, subject);
  if (!project) return undefined;
  const items = project.report?.items ?? [];
  if (subject.id !== undefined) {
    return { project, id: subject.id, item: items.find(({ id }) => id === subject.id) };
  }

  const choices = items
    .filter(isOffered)
    .map((item) => ({ label: withoutIcons(item.id), description: withoutIcons(item.description), item }));
  const picked = await vscode.window.showQuickPick(choices, { placeHolder, matchOnDescription: true });
  return picked && { project, id: picked.item.id, item: picked.item };
}

export async function pickDrift(
  services: Services,
  subject: Subject,
  placeHolder: string,
  isOffered = isDrift,
): Promise<{ project: Project; outputRefs: OutputRef[] } | undefined> {
  const active = subject.outputRefs ? undefined : activeDrift(services);
  if (active) return { project: active.project, outputRefs: [active.outputRef] };
  const project = await pickShownProject(services, subject);
  if (!project) return undefined;
  if (subject.outputRefs) return { project, outputRefs: subject.outputRefs };

  const choices = (project.report?.files ?? [])
    .filter(({ state }) => isOffered(state))
    .map(({ path, state }) => ({ label: withoutIcons(path), description: state, path }));
  if (choices.length === 0) {
    mention('No file has drifted.');
    return undefined;
  }
  const picked = await vscode.window.showQuickPick(choices, { placeHolder });
  return picked && { project, outputRefs: [{ path: picked.path }] };
}

export async function confirm(question: string, detail: string, yes: string): Promise<boolean> {
  return (await vscode.window.showWarningMessage(question, { modal: true, detail }, yes)) === yes;
}
