import * as vscode from 'vscode';
import { isEntryKind } from '../../model/item';
import { count, listOf } from '../../model/phrases';
import type { Subject } from '../../model/protocol';
import type { ItemReport } from '../../model/report';
import { conclude, mention, notifyWithUndo, withoutIcons } from '../notify';
import type { Services } from '../services';
import { ensureManaged } from './manage';
import { pickItem } from './pick';
import { closeTabsOf, show } from './tabs';

export async function mergeCopies(services: Services, subject: Subject): Promise<void> {
  const { project, item } =
    (await pickItem(services, subject, 'Merge the copies of what?', ({ copies }) => copies.length > 0)) ?? {};
  if (!project || !item) return;
  const copies = project.report?.items.filter(({ id }) => item.copies.includes(id)) ?? [];
  const all = [item, ...copies];
  const choice =
    subject.keep === undefined ? await askHowToMerge(item, all) : { id: item.id, keep: subject.keep };
  const effect = 'Merging then gives the copies one text, and keeps them equal.';
  if (!choice || !(await ensureManaged(services, project, effect, choice.id))) return;

  const outcome = await project.writeAndSync((context) =>
    services.engine.call('mergeCopies', project.root, choice.id, choice.keep, context),
  );
  conclude(services, project, `Merged ${listOf(all.map(({ id }) => id))}`, outcome);
  for (const copy of all) if (copy.id !== choice.id && !copy.inPlace) await closeTabsOf(project, copy);
  await show(project, outcome.item.file);
  const files = listOf(
    all.map(({ file }) => file),
    3,
  );
  notifyWithUndo(
    project,
    item.inPlace ? `${files} now agree.` : `${outcome.item.id} now goes to all agents.`,
  );
}

function askHowToMerge(
  { id, kind, inPlace }: ItemReport,
  all: ItemReport[],
): Thenable<{ id: string; keep: boolean } | undefined> {
  const combine = {
    label: 'Combine',
    detail: 'Shared lines once, and every line that only one copy has.',
    id,
    keep: false,
  };
  const keeps = all.map((each) => ({
    label: withoutIcons(`Keep ${inPlace ? each.file : each.id}`),
    detail: inPlace ? 'The others get its text.' : 'The others go into the history.',
    id: each.id,
    keep: true,
  }));
  const title = inPlace ? 'Give these copies one text' : 'Make one item of these, for all agents';
  return vscode.window.showQuickPick(inPlace && isEntryKind(kind) ? keeps : [combine, ...keeps], { title });
}

export async function split(services: Services, subject: Subject): Promise<void> {
  const { project, item } =
    (await pickItem(
      services,
      subject,
      'Split which rule?',
      ({ kind, inPlace }) => kind === 'rule' && !inPlace,
    )) ?? {};
  if (!project || !item) return;
  const outcome = await project.writeAndSync((context) =>
    services.engine.call('splitRule', project.root, item.id, context),
  );
  conclude(services, project, `Split ${item.id}`, outcome);
  await closeTabsOf(project, item);
  mention(`${item.id} is now ${count(outcome.ids.length, 'rule')}.`);
}
