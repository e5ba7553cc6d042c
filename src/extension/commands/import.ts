import * as vscode from 'vscode';
import { count, listOf } from '../../model/phrases';
import { describeProblem } from '../../model/problem';
import type { Subject } from '../../model/protocol';
import { describeFind, type ImportChoices } from '../../model/report';
import { skillFolderAt } from '../../targets/lookup';
import { notify } from '../notify';
import { VIEW_ID } from '../panel';
import type { Project } from '../project';
import type { Services } from '../services';
import { adopt } from './adopt';
import { pickAnyProject } from './pick';

/** A subject that names a path or what to skip is imported at once. Any other gets a preview in the panel. */
export async function importFiles(services: Services, subject: Subject): Promise<void> {
  const { path, skip, split } = subject;
  const project = await pickAnyProject(services, subject);
  if (!project) return;
  if (path !== undefined && isInOurSkill(project, path)) {
    await adopt(services, { root: project.root, outputRefs: [{ path }] });
    return;
  }
  await vscode.window.withProgress({ location: { viewId: VIEW_ID } }, () =>
    path === undefined && !skip
      ? propose(services, project, split)
      : applyImport(services, project, { path, skip, split }),
  );
}

/** The preview needs trust because it runs git. */
async function propose(services: Services, project: Project, split = false): Promise<void> {
  const { root } = project;
  const choices = { skip: [], split };
  const preview = await project.trusted(() => services.engine.call('previewImport', root, choices));
  if (preview.items.length + preview.staying.length === 0) {
    await applyImport(services, project, choices);
    return;
  }
  services.proposals.show({ type: 'import', root, choices, preview, inUse: preview.targets, isBusy: false });
  await vscode.commands.executeCommand(`${VIEW_ID}.focus`);
}

export async function applyImport(
  services: Services,
  project: Project,
  choices: ImportChoices,
): Promise<void> {
  const { engine, log } = services;
  const done = await project.write((context) => engine.call('importFiles', project.root, choices, context));
  const items = done.items.filter(({ id }) => !choices.skip?.includes(id));
  const summary =
    items.length > 0
      ? `Imported ${describeFind({ ...done, items })}.`
      : done.staying.length > 0
        ? `${count(done.staying.length, 'item')} stayed in place.`
        : 'There is nothing new to import.';
  const lines = [
    ...items.map(({ id, from }) => `${id} from ${listOf(from)}`),
    ...done.staying.map(({ id, reason }) => `${id} stays in place. ${reason}`),
    ...done.problems.map(describeProblem),
  ];
  log.info([`${project.folder.name}: ${summary}`, ...lines].join('\n  '));
  services.panel.announce(summary);

  const warnings = done.problems.filter(({ severity }) => severity !== 'info' || items.length === 0);
  const peers =
    done.peers.length > 0 && items.length > 0
      ? `Stop running ${listOf(done.peers)}, or it will overwrite the outputs.`
      : '';
  const [first] = warnings;
  const trouble = first
    ? `${first.file}: ${first.message}${warnings.length > 1 ? ` The log has ${count(warnings.length - 1, 'more note')}.` : ''}`
    : '';
  if (items.length === 0 || peers || trouble) {
    notify('info', [summary, peers, trouble].filter(Boolean).join(' '), { 'Show Log': () => log.show() });
  }
}

function isInOurSkill(project: Project, path: string): boolean {
  const folder = skillFolderAt(path);
  const isOurs = project.report?.files.some(
    (file) => file.state !== 'unmanaged' && skillFolderAt(file.path) === folder,
  );
  return folder !== undefined && isOurs === true;
}
