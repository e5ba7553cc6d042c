import * as vscode from 'vscode';
import {
  KINDS,
  KIND_FOLDERS,
  KIND_NOUNS,
  idOf,
  isListed,
  isSingle,
  type ItemRef,
  type Kind,
} from '../../model/item';
import { diskKey, isSafePath } from '../../model/paths';
import type { Subject } from '../../model/protocol';
import type { ItemReport } from '../../model/report';
import { nameError } from '../../source/scaffold';
import { conclude, notifyWithUndo } from '../notify';
import type { Project } from '../project';
import type { Services } from '../services';
import { ensureManaged } from './manage';
import { confirm, pickItem, pickShownProject } from './pick';
import { closeTabsOf, cursorAt, show } from './tabs';

/** Opens the file at the subject's path, or with no path an item's source file. */
export async function open(services: Services, subject: Subject): Promise<void> {
  if (subject.path === undefined) {
    const picked = await pickItem(services, subject, 'Open which item?');
    if (picked?.item) await show(picked.project, picked.item.file, picked.item.line);
    return;
  }
  const project = services.projects.at(subject.root) ?? (await pickShownProject(services, subject));
  if (project && isSafePath(subject.path)) await show(project, subject.path, subject.line);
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
  const project = await pickShownProject(services, subject);
  const kind = project && (given ?? (await askForKind(project)));
  if (!project || !kind) return;
  const name = subject.name ?? (await askForNewName(project, kind, subject));
  if (name === undefined || !(project.hasSource || (await ensureManaged(services, project)))) return;
  const { file, line } = await project.write((context) =>
    services.engine.call('addItem', project.root, kind, name, context),
  );
  await vscode.window.showTextDocument(project.uriOf(file), { preview: false, selection: cursorAt(line) });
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

const isCentral = ({ inPlace }: ItemReport): boolean => !inPlace;

export async function rename(services: Services, subject: Subject): Promise<void> {
  const { project, item } = (await pickItem(services, subject, 'Rename which item?', isCentral)) ?? {};
  if (!project || !item) return;
  const name = subject.name ?? (await askForName(project, item.kind, `Rename ${item.id}`, item.name, item));
  if (name === undefined || name === item.name) return;

  const outcome = await project.writeAndSync((context) =>
    services.engine.call('renameItem', project.root, item.id, name, context),
  );
  conclude(services, project, `Renamed ${item.id} to ${outcome.item.id}`, outcome);
  if (!isListed(item) && (await closeTabsOf(project, item))) await show(project, outcome.item.file);
}

export async function remove(services: Services, subject: Subject): Promise<void> {
  const { project, item } = (await pickItem(services, subject, 'Delete which item?', isCentral)) ?? {};
  if (!project || !item) return;
  const isEntry = isListed(item);
  const fate = isEntry ? `It is taken out of ${item.file}` : 'It goes to the trash';
  const detail = `${fate}, and every agent loses it. To keep it for later, switch it off instead.`;
  if (!(await confirm(`Delete ${item.id}?`, detail, 'Delete'))) return;

  const { engine } = services;
  const { isInTrash, outcome } = await project.writeAndSync(async (context) => {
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
    validateInput: (name) => nameError(kind, name) ?? (isTaken(name) ? 'That name is taken.' : undefined),
  });
}
