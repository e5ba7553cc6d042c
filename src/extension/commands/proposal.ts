import * as vscode from 'vscode';
import { mention } from '../notify';
import { VIEW_ID } from '../panel';
import { closeProposedChanges, showProposedChanges } from '../proposed-changes';
import type { Services } from '../services';
import { applyImport } from './import';
import { applyShare } from './share';

// The commands on the preview that the panel shows.

export async function applyPreview(services: Services): Promise<void> {
  const proposal = services.proposals.current;
  const project = services.projects.at(proposal?.root);
  if (!proposal || !project) return;
  // The preview goes first, so that a second click finds nothing to apply.
  await discardPreview(services);
  await vscode.window.withProgress({ location: { viewId: VIEW_ID } }, () =>
    proposal.type === 'share'
      ? applyShare(services, project, proposal.choices)
      : applyImport(services, project, proposal.choices),
  );
}

export async function showPreviewChanges({ proposals }: Services): Promise<void> {
  const comparisons = await vscode.window.withProgress({ location: { viewId: VIEW_ID } }, () =>
    proposals.compare(),
  );
  if (comparisons?.length === 0) mention('No file would change.');
  else if (comparisons) await showProposedChanges(comparisons);
}

export async function discardPreview({ proposals }: Services): Promise<void> {
  proposals.show(undefined);
  await closeProposedChanges();
}
