import * as vscode from 'vscode';
import { count, listOf } from '../../model/phrases';
import type { Subject } from '../../model/protocol';
import { conclude, mention, notifyWithUndo, withoutIcons } from '../notify';
import type { Services } from '../services';
import { pickItem } from './pick';
import { closeTabsOf, show } from './tabs';

export async function mergeCopies(services: Services, subject: Subject): Promise<void> {
  const { project, item } =
    (await pickItem(services, subject, 'Merge the copies of what?', ({ copies }) => copies.length > 0)) ?? {};
  if (!project || !item) return;
  const all = [item.id, ...item.copies];
  const choices = [
    {
      label: 'Combine',
      detail: 'Shared lines once, and every line that only one copy has.',
      id: item.id,
      keep: false,
    },
    ...all.map((id) => ({
      label: withoutIcons(`Keep ${id}`),
      detail: 'The others go into the history.',
      id,
      keep: true,
    })),
  ];
  const choice =
    subject.keep === undefined
      ? await vscode.window.showQuickPick(choices, { title: 'Make one item of these, for all agents' })
      : { id: item.id, keep: subject.keep };
  if (!choice) return;

  const gone = project.report?.items.filter(({ id }) => all.includes(id) && id !== choice.id) ?? [];
  const outcome = await project.write((context) =>
    services.engine.call('mergeCopies', project.root, choice.id, choice.keep, context),
  );
  conclude(services, project, `Merged ${listOf(all)}`, outcome);
  for (const copy of gone) await closeTabsOf(project, copy);
  await show(project, outcome.item.file);
  notifyWithUndo(project, `${outcome.item.id} now goes to all agents.`);
}

export async function split(services: Services, subject: Subject): Promise<void> {
  const { project, item } =
    (await pickItem(services, subject, 'Split which rule?', ({ kind }) => kind === 'rule')) ?? {};
  if (!project || !item) return;
  const outcome = await project.write((context) =>
    services.engine.call('splitRule', project.root, item.id, context),
  );
  conclude(services, project, `Split ${item.id}`, outcome);
  await closeTabsOf(project, item);
  mention(`${item.id} is now ${count(outcome.ids.length, 'rule')}.`);
}
