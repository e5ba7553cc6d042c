import * as vscode from 'vscode';
import { count } from '../../model/phrases';
import { describeProblem } from '../../model/problem';
import type { Subject } from '../../model/protocol';
import { notify, withoutIcons } from '../notify';
import type { Services } from '../services';
import { pickProject } from './pick';

export async function openContextText(
  { projects, insights, contextView }: Services,
  { root, agent }: Subject,
): Promise<void> {
  const project = projects.at(root) ?? contextView.place().project;
  if (!project) return;
  const choices = (await insights.upToDate(project)).loads.map(({ target, name }) => ({
    label: withoutIcons(name),
    target,
    name,
  }));
  const chosen =
    choices.find(({ target }) => target === agent) ??
    (await vscode.window.showQuickPick(choices, { placeHolder: 'As which agent gets it?' }));
  if (chosen) await contextView.openText(project, chosen.target, chosen.name);
}

export async function doctor(services: Services, subject: Subject): Promise<void> {
  const { insights, log } = services;
  const project = await pickProject(services, subject);
  if (!project) return;
  // The doctor needs trust because it runs git, which a repository's own config can steer.
  const problems = (await project.trusted(() => insights.engine.call('doctor', project.root))).flatMap(
    (each) => each.problems,
  );
  const [first] = problems;
  log.info([`${project.folder.name}: checked the set-up`, ...problems.map(describeProblem)].join('\n  '));
  if (first) {
    notify('warning', `${count(problems.length, 'thing')} to fix. ${describeProblem(first)}`, {
      'Show Log': () => log.show(),
    });
  } else notify('info', 'The set-up is sound.');
}
