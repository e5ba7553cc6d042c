import * as v from 'valibot';
import * as vscode from 'vscode';
import { CONFIG_FILE } from '../../model/paths';
import { subjectSchema, type PanelCommand, type Subject } from '../../model/protocol';
import { CONTEXT_VIEW_ID } from '../context-view';
import { notifyOfFailure } from '../notify';
import type { Services } from '../services';
import { adopt } from './adopt';
import { importFiles } from './import';
import { doctor, openContextText } from './insight';
import * as items from './items';
import { manage, unmanage } from './manage';
import * as outputs from './outputs';
import * as packs from './packs';
import * as proposal from './proposal';
import { restore } from './restore';
import * as setUp from './set-up';
import { closeGaps, shareWith } from './share';
import * as splitMerge from './split-merge';
import * as toggles from './toggles';

type Handler = (services: Services, subject: Subject) => unknown;

/** package.json gives each command its title and its menus. */
const COMMANDS: Record<PanelCommand, Handler> & Record<string, Handler> = {
  sync: outputs.sync,
  showDiff: outputs.showDiff,
  overwrite: outputs.overwrite,
  undo: (services, subject) => outputs.undo(services, subject),
  clean: outputs.clean,

  manage,
  unmanage,
  share: shareWith,
  closeGaps,
  applyPreview: proposal.applyPreview,
  showPreviewChanges: proposal.showPreviewChanges,
  discardPreview: proposal.discardPreview,

  import: importFiles,
  adopt,
  restore,
  mergeCopies: splitMerge.mergeCopies,
  split: splitMerge.split,

  init: setUp.init,
  newRule: (services, subject) => items.create(services, subject, 'rule'),
  newSkill: (services, subject) => items.create(services, subject, 'skill'),
  newItem: (services, subject) => items.create(services, subject),
  open: items.open,
  openConfig: (services, { root }) => items.open(services, { root, path: CONFIG_FILE }),
  rename: items.rename,
  delete: items.remove,

  enable: (services, subject) => toggles.toggle(services, subject, true),
  disable: (services, subject) => toggles.toggle(services, subject, false),
  chooseAgents: toggles.chooseAgents,
  resetPersonalToggles: toggles.resetPersonalToggles,
  useTeamToggles: ({ panel }) => panel.setScope('team'),
  usePersonalToggles: ({ panel }) => panel.setScope('local'),

  useProfile: toggles.useProfile,
  initUser: setUp.initUser,
  addPresets: setUp.addPresets,

  addPack: packs.addPack,
  updatePack: packs.updatePack,
  removePack: packs.removePack,
  proposePack: packs.proposePack,
  approve: packs.approve,
  pin: (services, subject) => packs.pin(services, subject, true),
  unpin: (services, subject) => packs.pin(services, subject, false),

  showContext: () => vscode.commands.executeCommand(`${CONTEXT_VIEW_ID}.focus`),
  openContextText,
  doctor,

  filter: ({ panel }) => panel.perform('focusFilter'),
  toggleOnlyDrift: ({ panel }) => panel.perform('toggleOnlyDrift'),
  collapseAll: ({ panel }) => panel.perform('collapseAll'),
  refresh: ({ projects }) => Promise.all(projects.all.map((project) => project.refresh())),
  showLog: ({ log }) => log.show(),
};

export function registerCommands(services: Services): vscode.Disposable {
  const register = ([name, handler]: [string, Handler]): vscode.Disposable =>
    vscode.commands.registerCommand(`ruledeck.${name}`, async (argument: unknown) => {
      try {
        await services.projects.loaded();
        await handler(services, subjectOf(argument));
      } catch (error) {
        notifyOfFailure(services, error);
      }
    });
  return vscode.Disposable.from(...Object.entries(COMMANDS).map(register));
}

/** An editor's title bar passes its file, which is ignored: its commands look at the active editor themselves. */
function subjectOf(argument: unknown): Subject {
  if (argument instanceof vscode.Uri || !argument) return {};
  // A row of the Context view passes itself.
  const given = ((argument as { subject?: unknown }).subject ?? argument) as Record<string, unknown>;
  // A key binding or another extension may pass `outputRefs` under the name `spots`.
  return v.parse(subjectSchema, { outputRefs: given.spots, ...given });
}
