import * as vscode from 'vscode';
import {
  KINDS,
  KIND_FOLDERS,
  KIND_NOUNS,
  homeOf,
  idOf,
  isListed,
  isSingle,
  type ItemRef,
  type Kind,
} from '../../model/item';
import { diskKey, isSafePath, isUnder } from '../../model/paths';
import { Failure } from '../../model/problem';
import type { Subject } from '../../model/protocol';
import { listOf } from '../../model/wording';
import { PRESETS, PRESET_NAMES } from '../../source/presets';
import { nameFault } from '../../source/scaffold';
import { conclude, notify, notifyWithUndo } from '../notify';
import { VIEW_ID } from '../panel';
import type { Project } from '../project';
import type { Services } from '../services';
import { pickFrom, pickItem, pickProject } from './pick';

export async function init(services: Services, { root }: Subject): Promise<void> {
  const all = services.projects.folders;
  if (all.length === 0) throw new Failure('refused', 'Open a folder first.');
  const absent = all.filter(({ state }) => state.status === 'absent');
  const project = services.projects.at(root) ?? (await pickFrom(absent.length > 0 ? absent : all));
  if (!project) return;
  const { targets } = await project.write(() => services.engine.call('init', project.root));
  const summary = targets ? `Set up for ${listOf(targets)}.` : 'Ruledeck is already set up here.';
  services.log.info(`${project.folder.name}: ${summary}`);
  services.panel.announce(summary);
  const presets = targets ? await services.engine.call('suggestPresets', project.root) : [];
  const add = (): unknown => vscode.commands.executeCommand('ruledeck.addPresets', { root: project.root });
  if (presets.length > 0) {
    notify('info', `There are starter rules for ${listOf(presets)}.`, { 'Choose Starter Rules': add });
  }
}

export async function initUser({ projects, engine, panel }: Services): Promise<void> {
  await projects.user.write(() => engine.call('initUser'));
  await vscode.commands.executeCommand(`${VIEW_ID}.focus`);
  panel.announce('Your own rules, for all projects, are in the group User.');
}

export async function addPresets(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  if (!project) return;
  const fitting = await services.engine.call('suggestPresets', project.root);
  const choices = PRESET_NAMES.map((name) => ({
    label: name,
    description: PRESETS[name].description,
    picked: fitting.includes(name),
  }));
  const chosen = await vscode.window.showQuickPick(choices, {
    canPickMany: true,
    placeHolder: 'Which starter rules?',
  });
  if (!chosen) return;
  const names = chosen.map(({ label }) => label);
  const [first] = await project.write((context) =>
    services.engine.call('addPresets', project.root, names, context),
  );
  if (first) await show(project, first.path);
}

/** A file when the subject has a path, and otherwise an item's source. */
export async function open(services: Services, subject: Subject): Promise<void> {
  if (subject.path === undefined) {
    const picked = await pickItem(services, subject, 'Open which item?');
    if (picked?.item) await show(picked.project, picked.item.file, picked.item.line);
    return;
  }
  const project = services.projects.at(subject.root) ?? (await pickProject(services, subject));
  if (project && isSafePath(subject.path)) await show(project, subject.path, subject.line);
}

export async function show(project: Project, path: string, line?: number): Promise<void> {
  const uri = project.uriOf(path);
  const isFolder = await vscode.workspace.fs.stat(uri).then(
    ({ type }) => (type & vscode.FileType.Directory) !== 0,
    () => false,
  );
  const selection = line === undefined ? undefined : new vscode.Range(line - 1, 0, line - 1, 0);
  if (isFolder) await vscode.commands.executeCommand('revealInExplorer', uri);
  else await vscode.commands.executeCommand('vscode.open', uri, { selection });
}

const EXAMPLE_NAMES: Partial<Record<Kind, string>> = {
  rule: 'testing, or frontend/react',
  skill: 'release-notes',
  command: 'review, or git/commit',
  subagent: 'code-reviewer',
  mcp: 'github',
  hook: 'format',
};

export async function create(services: Services, subject: Subject, given = subject.kind): Promise<void> {
  const project = await pickProject(services, subject);
  const kind = project && (given ?? (await askForKind(project)));
  if (!project || !kind) return;
  const name = subject.name ?? (await askForNewName(project, kind, subject));
  if (name === undefined) return;
  const { file, line } = await project.write((context) =>
    services.engine.call('addItem', project.root, kind, name, context),
  );
  const selection = line === undefined ? undefined : new vscode.Range(line - 1, 0, line - 1, 0);
  await vscode.window.showTextDocument(project.uriOf(file), { preview: false, selection });
}

async function askForKind({ report }: Project): Promise<Kind | undefined> {
  const choices = KINDS.filter((kind) => !isSingle(kind) || !report?.items.some(({ id }) => id === kind)).map(
    (kind) => ({
      label: KIND_NOUNS[kind].replace(/^./, (letter) => letter.toUpperCase()),
      value: kind,
    }),
  );
  return (await vscode.window.showQuickPick(choices, { placeHolder: 'What do you want to add?' }))?.value;
}

async function askForNewName(project: Project, kind: Kind, { id }: Subject): Promise<string | undefined> {
  if (isSingle(kind)) return kind;
  if (kind === 'settings') {
    return vscode.window.showQuickPick(project.report?.targets ?? [], { placeHolder: 'For which agent?' });
  }
  return askForName(project, kind, `New ${KIND_NOUNS[kind]}`, id?.slice(KIND_FOLDERS[kind].length + 1) ?? '');
}

export async function rename(services: Services, subject: Subject): Promise<void> {
  const { project, item } = (await pickItem(services, subject, 'Rename which item?')) ?? {};
  if (!project || !item) return;
  const name = subject.name ?? (await askForName(project, item.kind, `Rename ${item.id}`, item.name, item));
  if (name === undefined || name === item.name) return;

  const outcome = await project.write((context) =>
    services.engine.call('renameItem', project.root, item.id, name, context),
  );
  conclude(services, project, `Renamed ${item.id} to ${outcome.item.id}`, outcome);
  if (!isListed(item) && (await closeTabsOf(project, item))) await show(project, outcome.item.file);
}

export async function remove(services: Services, subject: Subject): Promise<void> {
  const { project, item } = (await pickItem(services, subject, 'Delete which item?')) ?? {};
  if (!project || !item) return;
  const isEntry = isListed(item);
  const fate = isEntry ? `It is taken out of ${item.file}` : 'It goes to the trash';
  const detail = `${fate}, and every agent loses it. To keep it for later, switch it off instead.`;
  if (!(await vscode.window.showWarningMessage(`Delete ${item.id}?`, { modal: true, detail }, 'Delete'))) {
    return;
  }

  const { engine } = services;
  const { isInTrash, outcome } = await project.write(async (context) => {
    const removal = await engine.call('planRemoval', project.root, item.id, context);
    // Remote workspaces have no trash.
    const trashed =
      removal.home !== undefined &&
      (await vscode.workspace.fs
        .delete(project.uriOf(removal.home), { recursive: true, useTrash: true })
        .then(
          () => true,
          () => false,
        ));
    return { isInTrash: trashed, outcome: await engine.call('removeItem', project.root, removal, context) };
  });
  conclude(services, project, `Deleted ${item.id}`, outcome);
  if (isEntry) {
    notifyWithUndo(project, `Deleted ${item.id}.`);
    return;
  }
  await closeTabsOf(project, item);
  if (!isInTrash) {
    notifyWithUndo(project, `There is no trash here, so ${item.id} went into Ruledeck's history.`);
  }
}

function askForName(
  project: Project,
  kind: Kind,
  title: string,
  value: string,
  renamed?: ItemRef,
): Thenable<string | undefined> {
  const isTaken = (name: string): boolean =>
    project.report?.items.some(({ id }) => id !== renamed?.id && diskKey(id) === diskKey(idOf(kind, name))) ??
    false;
  return vscode.window.showInputBox({
    title,
    value,
    valueSelection: [value.lastIndexOf('/') + 1, value.length],
    placeHolder: EXAMPLE_NAMES[kind],
    validateInput: (name) => nameFault(kind, name) ?? (isTaken(name) ? 'That name is taken.' : undefined),
  });
}

/** Saving such a tab would bring the old file back. Returns whether there was one. */
export async function closeTabsOf(project: Project, item: Pick<ItemRef, 'kind' | 'file'>): Promise<boolean> {
  const isOfItem = ({ input }: vscode.Tab): boolean =>
    filesIn(input).some((uri) => isUnder(project.pathOf(uri) ?? '', homeOf(item)));
  const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs).filter(isOfItem);
  await vscode.window.tabGroups.close(tabs);
  return tabs.length > 0;
}

function filesIn(input: unknown): vscode.Uri[] {
  if (input instanceof vscode.TabInputTextDiff) return [input.original, input.modified];
  return input instanceof vscode.TabInputText ? [input.uri] : [];
}
