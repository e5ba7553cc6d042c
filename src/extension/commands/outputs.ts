import * as vscode from 'vscode';
import { count, listOf } from '../../model/phrases';
import { describeProblem } from '../../model/problem';
import type { Subject } from '../../model/protocol';
import { closeDiffs, openDiff } from '../diff-editor';
import {
  SHOW_PANEL,
  conclude,
  describeLeft,
  describeNotWritten,
  logOutcome,
  mention,
  notify,
  notifyWithUndo,
} from '../notify';
import { VIEW_ID } from '../panel';
import type { Services } from '../services';
import { confirm, pickDrift, pickProject, projectsWithSource } from './pick';

/** Every folder is synced, also when one of them fails. */
export async function sync(services: Services, subject: Subject): Promise<void> {
  const runs = projectsWithSource(services, subject).map(async (project) => {
    const outcome = await project.write((context) => services.engine.call('sync', project.root, {}, context));
    logOutcome(services, project, 'Synced', outcome);
    return outcome;
  });
  await vscode.window.withProgress({ location: { viewId: VIEW_ID } }, () => Promise.allSettled(runs));
  const outcomes = await Promise.all(runs);
  const all = {
    written: outcomes.flatMap(({ written }) => written),
    left: outcomes.flatMap(({ left }) => left),
    problems: outcomes.flatMap(({ problems }) => problems),
  };

  const error = all.problems.find(({ severity }) => severity === 'error');
  const trouble = describeNotWritten(all) ?? describeLeft(all) ?? (error && describeProblem(error));
  const summary =
    all.written.length > 0 || trouble
      ? `${count(all.written.length, 'file')} changed.`
      : 'Everything is in sync.';
  services.panel.announce(summary);
  if (trouble) notify('warning', `${summary} ${trouble}`, SHOW_PANEL);
  else mention(summary);
}

export async function showDiff(services: Services, subject: Subject): Promise<void> {
  const picked = await pickDrift(services, subject, 'Show the changes in which file?');
  const [outputRef] = picked?.outputRefs ?? [];
  // When the command comes from the panel, the keyboard focus stays in the tree.
  if (picked && outputRef) {
    await openDiff(services, picked.project, outputRef, subject.outputRefs !== undefined);
  }
}

export async function overwrite(services: Services, subject: Subject): Promise<void> {
  const picked = await pickDrift(services, subject, 'Overwrite which file?');
  if (!picked) return;
  const { project, outputRefs } = picked;
  const outcome = await project.write((context) =>
    services.engine.call('sync', project.root, { force: outputRefs }, context),
  );
  conclude(services, project, 'Overwritten', outcome);
  const blocked = outcome.left.find((file) => file.blocked);
  const paths = outcome.written.map(({ path }) => path);
  await closeDiffs(project, paths);
  if (blocked) notify('warning', `${blocked.path}: ${blocked.reason ?? ''}`);
  else if (paths.length > 0) notifyWithUndo(project, `Overwrote ${listOf(paths, 2)}.`);
}

export async function clean(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  if (!project) return;
  const outcome = await project.write((context) => services.engine.call('clean', project.root, {}, context));
  conclude(services, project, 'Removed the generated files', outcome);
  const summary =
    `${count(outcome.written.length, 'file')} changed. ${describeLeft(outcome) ?? ''}`.trimEnd();
  if (outcome.written.length > 0) notifyWithUndo(project, summary);
  else notify('info', summary);
}

export async function undo(services: Services, subject: Subject, force = false): Promise<void> {
  const project = await pickProject(services, subject);
  if (!project) return;
  const undone = await project.write((context) => services.engine.call('undo', project.root, force, context));
  if (undone.result === 'nothing') {
    mention('There is nothing to undo.');
  } else if (undone.result === 'blocked') {
    const detail = `${listOf(undone.changed, 5)} changed since. Going ahead keeps a copy of each in .ruledeck/.local/kept/.`;
    if (await confirm(`Undo "${undone.label}" all the same?`, detail, 'Undo')) {
      await undo(services, { root: project.root }, true);
    }
  } else {
    const label = `Undid "${undone.label}"`;
    conclude(services, project, label, { written: undone.written, left: [], problems: [] });
    if (undone.keptIn) notify('info', `${label}. The newer versions are in ${undone.keptIn}/.`);
    else mention(`${label}.`);
  }
}
