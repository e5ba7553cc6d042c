import * as vscode from 'vscode';
import { hasClash } from '../../formats/merge';
import { listOf } from '../../model/phrases';
import type { Subject } from '../../model/protocol';
import type { OutputRef } from '../../model/report';
import { needsChoice } from '../../model/state';
import { closeDiffs } from '../diff-editor';
import { conclude, mention, notify } from '../notify';
import type { Services } from '../services';
import { pickDrift } from './pick';
import { closeTabsOf } from './tabs';

/** By the draft's URI: the adoption that waits for it. */
const waiting = new Map<string, { root: string; outputRefs: OutputRef[] }>();

export async function adopt(services: Services, subject: Subject): Promise<void> {
  const picked = await pickDrift(services, subject, 'Keep the edit of which file?', needsChoice);
  if (!picked) return;
  const { project, outputRefs } = picked;
  const result = await project.writeAndSync((context) =>
    services.engine.call('adopt', project.root, outputRefs, context),
  );
  const { adopted, drafts, problems } = result;
  conclude(services, project, adopted.length > 0 ? 'Kept the edit' : 'Kept nothing yet', result);
  await closeDiffs(
    project,
    adopted.map(({ path }) => path),
  );

  for (const { file, outputRefs: ofDraft } of drafts) {
    waiting.set(project.uriOf(file).toString(), { root: project.root, outputRefs: ofDraft });
    await vscode.window.showTextDocument(project.uriOf(file), { preview: false });
  }
  const refusal = problems.find(({ code }) => code === 'not-adopted');
  if (refusal) notify('warning', `${refusal.file}: ${refusal.message}`);
  else if (drafts.length > 0) notify('info', 'The changes overlap. Choose in this draft, then save it.');
  else if (adopted.length > 0) {
    mention(`The edit is now part of ${listOf([...new Set(adopted.map(({ item }) => item))], 3)}.`);
  }
}

export function finishDraftsOnSave({ projects }: Services): vscode.Disposable {
  return vscode.workspace.onDidSaveTextDocument(async (document) => {
    const subject = waiting.get(document.uri.toString());
    const project = projects.at(subject?.root);
    if (!project || hasClash(document.getText())) return;
    await vscode.commands.executeCommand('ruledeck.adopt', subject);
    const isUsedUp = await vscode.workspace.fs.stat(document.uri).then(
      () => false,
      () => true,
    );
    if (!isUsedUp) return;
    waiting.delete(document.uri.toString());
    await closeTabsOf(project, { kind: 'rule', file: project.pathOf(document.uri) ?? '' });
  });
}
