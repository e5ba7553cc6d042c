import * as vscode from 'vscode';
import { count, listOf } from '../model/phrases';
import { Failure, describeProblem } from '../model/problem';
import type { Outcome } from '../model/report';
import { VIEW_ID } from './panel';
import type { Project } from './project';
import type { Services } from './services';

/** A notification turns `[text](command:x)` into a link, which a file's name must not be able to do. */
function inert(text: string): string {
  return text.replaceAll('](', ']\u200B(');
}

/** Keeps `$(name)` in someone's text from becoming an icon in labels and in the status bar. */
export function withoutIcons(text: string): string {
  return text.replaceAll('$(', '$\u200B(');
}

type Actions = Record<string, () => unknown>;

/** Never awaited by a command: a notification may stay open for as long as it likes. */
export function notify(level: 'info' | 'warning' | 'error', message: string, actions: Actions = {}): void {
  const { showInformationMessage, showWarningMessage, showErrorMessage } = vscode.window;
  const show = { info: showInformationMessage, warning: showWarningMessage, error: showErrorMessage }[level];
  void show(inert(message), ...Object.keys(actions)).then((choice) => choice && actions[choice]?.());
}

export const SHOW_PANEL: Actions = {
  'Show in Ruledeck': () => vscode.commands.executeCommand(`${VIEW_ID}.focus`),
};

export function notifyOfFailure({ log }: Pick<Services, 'log'>, error: unknown): void {
  if (error instanceof vscode.CancellationError) return;
  const isExpected = error instanceof Failure;
  log.error(isExpected ? error.message : (error as Error));
  if (isExpected) notify(error.reason === 'refused' ? 'warning' : 'error', error.message);
  else notify('error', `Ruledeck failed: ${(error as Error).message}`, { 'Show Log': () => log.show() });
}

export function logOutcome(
  { log }: Services,
  project: Project,
  label: string,
  { written, left, problems }: Outcome,
): void {
  const lines = [
    ...written.map(({ action, path }) => `${action} ${path}`),
    ...left.map(({ state, path, reason }) => `left ${path} (${state}). ${reason ?? ''}`),
    ...problems.filter(({ severity }) => severity === 'error').map(describeProblem),
  ];
  log.info(
    [
      `${project.folder.name}: ${label}, ${count(written.length, 'file')} changed in ${project.lastWriteMs} ms`,
      ...lines,
    ].join('\n  '),
  );
}

/** One sentence on the files that we meant to write and could not. */
export function describeNotWritten({ problems }: Outcome): string | undefined {
  const [first, ...others] = problems.filter(({ code }) => code === 'not-written');
  return (
    first &&
    `${first.file}: ${first.message}${others.length > 0 ? ` The log lists ${others.length} more.` : ''}`
  );
}

export function describeLeft({ left }: Outcome): string | undefined {
  const paths = left.map(({ path }) => path);
  return paths.length > 0 ? `Ruledeck left ${listOf(paths, 2)} alone, so that no edit is lost.` : undefined;
}

/**
 * Logs and announces an action whose result shows in the panel. Only a file that could not be written gets a
 * notification.
 */
export function conclude(services: Services, project: Project, label: string, outcome: Outcome): void {
  logOutcome(services, project, label, outcome);
  services.panel.announce(`${label}. ${count(outcome.written.length, 'file')} changed.`);
  const trouble = describeNotWritten(outcome);
  if (trouble) notify('warning', trouble);
}

/** Notifies with an Undo button, which works only until the project's next write. */
export function notifyWithUndo(project: Project, message: string): void {
  const { writes } = project;
  notify('info', message, {
    Undo: () =>
      project.writes === writes
        ? vscode.commands.executeCommand('ruledeck.undo', { root: project.root })
        : notify(
            'info',
            'There were later changes. "Ruledeck: Undo last operation" goes back one at a time.',
          ),
  });
}

const MENTION_MS = 5000;

/** Shows a result that needs no answer in the status bar for a few seconds. */
export function mention(text: string): void {
  vscode.window.setStatusBarMessage(withoutIcons(`Ruledeck: ${text}`), MENTION_MS);
}
