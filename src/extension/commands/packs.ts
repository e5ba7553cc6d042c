import * as vscode from 'vscode';
import { patchLines } from '../../formats/diff';
import { count, listOf } from '../../model/phrases';
import { Failure, describeProblem } from '../../model/problem';
import type { Subject } from '../../model/protocol';
import type { Update } from '../../operations/packs/update';
import { addressError } from '../../source/origin';
import { showPreview } from '../diff-editor';
import { conclude, mention, notify, notifyWithUndo, withoutIcons } from '../notify';
import { VIEW_ID } from '../panel';
import type { Project } from '../project';
import type { Services } from '../services';
import { confirm, pickItem, pickProject } from './pick';

async function pickPack(
  services: Services,
  subject: Subject,
  placeHolder: string,
): Promise<{ project: Project; name: string } | undefined> {
  const project = await pickProject(services, subject);
  const names = project?.report?.packs.map(({ name }) => name) ?? [];
  if (project && names.length === 0) {
    throw new Failure('refused', 'There are no packs here. Run "Ruledeck: Add pack".');
  }
  const name = project && (subject.pack ?? (await vscode.window.showQuickPick(names, { placeHolder })));
  return project && name ? { project, name } : undefined;
}

/** Runs `work` with a progress bar. The work runs git, so it needs trust although it writes nothing here. */
function online<T>(project: Project, work: () => Promise<T>): Thenable<T> {
  return vscode.window.withProgress({ location: { viewId: VIEW_ID } }, () => project.trusted(work));
}

export async function addPack(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const typed =
    project &&
    (await vscode.window.showInputBox({
      title: 'Add pack',
      prompt: 'A git URL or a folder. Add #branch for a ref, or #branch:folder for a part of it.',
      ignoreFocusOut: true,
      validateInput: (text) => text && addressError(text.trim()),
    }));
  if (!project || !typed) return;
  const [, from = '', ref, path] = /^([^#]*)(?:#([^:]+)?(?::(.+))?)?$/.exec(typed.trim()) ?? [];
  await apply(
    services,
    project,
    await online(project, () => services.engine.call('fetchNewPack', project.root, { from, ref, path })),
    false,
  );
}

export async function updatePack(services: Services, subject: Subject): Promise<void> {
  const { project, name } = (await pickPack(services, subject, 'Update which pack?')) ?? {};
  if (!project || !name) return;
  const [update] = await online(project, () => services.engine.call('fetchUpdates', project.root, [name]));
  if (update) await apply(services, project, update, true);
}

async function apply(services: Services, project: Project, update: Update, asks: boolean): Promise<void> {
  const { engine, log } = services;
  const [preview] = await engine.call('previewUpdates', project.root, [update]);
  if (!preview) return;
  const { name, from, to, comparisons, problems } = preview;
  if (from === to && comparisons.length === 0) {
    mention(`${name} is up to date.`);
    return;
  }
  if (asks) {
    await showPreview(`${name} ${to}`, comparisons.flatMap(patchLines).join('\n'));
    // A quick pick asks, because a dialog would keep people from scrolling through the changes.
    const choices = [
      { label: withoutIcons(`Update ${name}`), description: count(comparisons.length, 'file') },
    ];
    const options = { placeHolder: 'Read the changes, then press Enter.', ignoreFocusOut: true };
    if (!(await vscode.window.showQuickPick(choices, options))) return;
  }
  const outcome = await project.writeAndSync((context) =>
    engine.call('applyUpdates', project.root, [update], context),
  );
  conclude(services, project, `${asks ? 'Updated' : 'Added'} ${name}`, outcome);
  for (const problem of problems) log.warn(describeProblem(problem));
  for (const { file } of outcome.drafts) {
    await vscode.window.showTextDocument(project.uriOf(file), { preview: false });
  }
  const [first, ...others] = problems;
  if (outcome.drafts.length > 0) {
    notify('info', 'Your edits overlap with the update. Choose in this draft, save it, and update again.');
  } else if (first) {
    notify(
      'warning',
      `${first.file}: ${first.message}${others.length > 0 ? ` The log has ${others.length} more.` : ''}`,
      { 'Show Log': () => log.show() },
    );
  }
}

export async function removePack(services: Services, subject: Subject): Promise<void> {
  const { project, name } = (await pickPack(services, subject, 'Remove which pack?')) ?? {};
  if (!project || !name) return;
  const detail = 'Every agent loses its items, and your edits of them go into the history.';
  if (!(await confirm(`Remove the pack ${name}?`, detail, 'Remove'))) return;
  const outcome = await project.writeAndSync((context) =>
    services.engine.call('removePack', project.root, name, true, context),
  );
  conclude(services, project, `Removed ${name}`, outcome);
  notifyWithUndo(project, `Removed ${name}.`);
}

export async function proposePack(services: Services, subject: Subject): Promise<void> {
  const { project, name } = (await pickPack(services, subject, 'Propose your edits of which pack?')) ?? {};
  if (!project || !name) return;
  const detail = "They go to a new branch of the pack's origin.";
  if (!(await confirm(`Push your edits of ${name}?`, detail, 'Push'))) return;
  const { branch, files, leftOut } = await online(project, () =>
    services.engine.call('propose', project.root, name),
  );
  const summary = branch
    ? `Your edits of ${listOf(files, 3)} are on the branch ${branch}.`
    : `There are no edits of ${name} to propose.`;
  if (leftOut.length === 0) notify('info', summary);
  else {
    notify(
      'warning',
      `${summary} Left out, as of an older version, a link or a credential file: ${listOf(leftOut, 3)}.`,
    );
  }
}

export async function approve(services: Services, subject: Subject): Promise<void> {
  const { project, item } =
    (await pickItem(services, subject, 'Approve what?', ({ heldBack }) => heldBack?.why === 'unapproved')) ??
    {};
  if (!project || item?.heldBack?.why !== 'unapproved') return;
  const { runs, hash } = item.heldBack;
  const detail = `Agents will run or permit this:\n\n${runs}`;
  if (!(await confirm(`Approve ${item.id} for the team?`, detail, 'Approve'))) return;
  const outcome = await project.writeAndSync((context) =>
    services.engine.call('approve', project.root, [item.id], [hash], context),
  );
  conclude(services, project, `Approved ${item.id}`, outcome);
}

export async function pin(services: Services, subject: Subject, isPinned: boolean): Promise<void> {
  const { project, id } =
    (await pickItem(
      services,
      subject,
      `${isPinned ? 'Pin' : 'Unpin'} which item?`,
      ({ pack }) => pack !== undefined,
    )) ?? {};
  if (!project || !id) return;
  await project.writeAndSync((context) => services.engine.call('pin', project.root, [id], isPinned, context));
  mention(`Updates now ${isPinned ? 'leave out' : 'include'} ${id}.`);
}
