import * as vscode from 'vscode';
import { listOf } from '../../model/phrases';
import { Failure } from '../../model/problem';
import type { Subject } from '../../model/protocol';
import { PRESETS, PRESET_NAMES } from '../../source/presets';
import { notify } from '../notify';
import { VIEW_ID } from '../panel';
import type { Services } from '../services';
import { pickFrom, pickProject } from './pick';
import { show } from './tabs';

export async function init(services: Services, { root }: Subject): Promise<void> {
  const all = services.projects.folders;
  if (all.length === 0) throw new Failure('refused', 'Open a folder first.');
  const absent = all.filter(({ hasSource }) => !hasSource);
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
  await projects.user.write(() => engine.call('initUser', projects.user.root));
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
