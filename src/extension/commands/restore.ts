import * as vscode from 'vscode';
import type { Subject } from '../../model/protocol';
import { conclude, notify, notifyWithUndo, withoutIcons } from '../notify';
import type { Services } from '../services';
import { pickProject } from './pick';
import { show } from './tabs';

export async function restore(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  if (!project) return;
  const choices = (await services.engine.call('replacedFiles', project.root)).map((version) => ({
    label: withoutIcons(version.path),
    detail: withoutIcons(
      `Before "${version.label}", ${new Date(version.time).toLocaleString(vscode.env.language)}`,
    ),
    version,
  }));
  if (choices.length === 0) {
    notify('info', 'Ruledeck has not overwritten anything here.');
    return;
  }
  const { version } =
    (await vscode.window.showQuickPick(choices, {
      placeHolder: 'Put back which file?',
      matchOnDetail: true,
    })) ?? {};
  if (!version) return;
  const written = await project.write((context) =>
    services.engine.call('restore', project.root, version, context),
  );
  conclude(services, project, `Restored ${version.path}`, { written, left: [], problems: [] });
  await show(project, version.path);
  notifyWithUndo(project, `Restored ${version.path}.`);
}
