import * as vscode from 'vscode';
import { count, listOf } from '../../model/phrases';
import { Failure, describeProblem } from '../../model/problem';
import type { Subject } from '../../model/protocol';
import { describeFind, type ImportPreview } from '../../model/report';
import { skillFolderAt } from '../../targets/lookup';
import { notify, withoutIcons } from '../notify';
import { VIEW_ID } from '../panel';
import type { Project } from '../project';
import type { Services } from '../services';
import { adopt } from './adopt';
import { pickFrom } from './pick';

/**
 * The panel's preview passes its choices, and an unmanaged row its path. Otherwise the command shows its own preview.
 */
export async function importFiles(services: Services, { root, path, skip, split }: Subject): Promise<void> {
  const { engine, projects, log } = services;
  if (projects.all.length === 0) throw new Failure('refused', 'Open a folder first.');
  const project = projects.at(root) ?? (await pickFrom(projects.all));
  if (!project) return;
  if (path !== undefined && isInOurSkill(project, path)) {
    await adopt(services, { root: project.root, outputRefs: [{ path }] });
    return;
  }

  const chosen =
    path === undefined && !skip
      ? await askWhatToSkip(await engine.call('previewImport', project.root))
      : (skip ?? []);
  if (!chosen) return;
  const choices = { path, skip: chosen, split };
  const done = await vscode.window.withProgress({ location: { viewId: VIEW_ID } }, () =>
    project.write((context) => engine.call('importFiles', project.root, choices, context)),
  );

  const items = done.items.filter(({ id }) => !chosen.includes(id));
  const summary =
    items.length > 0 ? `Imported ${describeFind({ ...done, items })}.` : 'There is nothing new to import.';
  const lines = [
    ...items.map(({ id, from }) => `${id} from ${listOf(from)}`),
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

async function askWhatToSkip(preview: ImportPreview): Promise<string[] | undefined> {
  if (preview.items.length === 0) return [];
  const choices = preview.items.map(({ id, from, copies }) => {
    const originals = preview.originals.filter(({ items }) => items.includes(id)).map(({ path }) => path);
    return {
      id,
      label: withoutIcons(id),
      description: withoutIcons(copies.length > 0 ? `drifted from ${listOf(copies, 2)}` : ''),
      detail: withoutIcons(
        originals.length > 0
          ? `The next sync replaces or removes ${listOf(originals, 3)}`
          : `From ${listOf(from, 3)}`,
      ),
      picked: true,
    };
  });
  const picked = await vscode.window.showQuickPick(choices, {
    canPickMany: true,
    title: `Found ${describeFind(preview)}`,
  });
  return picked && choices.filter((choice) => !picked.includes(choice)).map(({ id }) => id);
}
