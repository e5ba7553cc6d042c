import * as vscode from 'vscode';
import type { Project } from './project';
import type { Services } from './services';

/** Sets the context keys that menus, the palette and the walkthrough depend on. */
export function setContextKeys({ projects, insights, proposals }: Services): vscode.Disposable {
  const told = new Map<string, boolean>();
  const update = (): void => {
    const some = (test: (project: Project) => boolean | undefined): boolean => projects.all.some(test);
    const keys = {
      hasSource: some(({ hasSource }) => hasSource),
      hasTree: some(({ hasSource, isSurvey }) => hasSource || isSurvey),
      hasInPlace: some(({ report }) => report?.items.some(({ inPlace }) => inPlace)),
      hasManaged: some(({ report }) => report?.items.some(({ inPlace }) => inPlace?.isManaged)),
      hasGaps: some((project) => insights.gapsOf(project).length > 0),
      hasPreview: proposals.current !== undefined,
    };
    for (const [key, value] of Object.entries(keys)) {
      if (told.get(key) !== value) {
        void vscode.commands.executeCommand('setContext', `ruledeck.${key}`, value);
      }
      told.set(key, value);
    }
  };
  update();
  return vscode.Disposable.from(
    projects.onDidChange(update),
    insights.onDidChange(update),
    proposals.onDidChange(update),
  );
}
