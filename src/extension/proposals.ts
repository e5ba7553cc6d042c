import * as vscode from 'vscode';
import type { ImportChoice, Proposal, ProjectState } from '../model/protocol';
import type { Comparison } from '../model/report';
import type { Projects } from './projects';
import type { WorkerClient } from './worker-client';

type Import = Extract<Proposal, { type: 'import' }>;

/** Holds the one change that waits for a yes, and keeps its preview true to its choices and to the disk. */
export class Proposals {
  private proposal: Proposal | undefined;
  /** The state of the project that the preview was asked for. */
  private basis: ProjectState | undefined;
  private renewal: Promise<void> = Promise.resolve();
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly listener: vscode.Disposable;
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly projects: Projects,
    private readonly engine: WorkerClient,
    private readonly onError: (error: unknown) => void,
  ) {
    this.listener = projects.onDidChange(() => {
      const { proposal } = this;
      if (!proposal) return;
      const project = projects.at(proposal.root);
      if (!project) this.show(undefined);
      else if (project.state !== this.basis) this.renew(proposal);
    });
  }

  get current(): Proposal | undefined {
    return this.proposal;
  }

  show(proposal: Proposal | undefined): void {
    this.proposal = proposal;
    this.basis = this.projects.at(proposal?.root)?.state;
    this.changed.fire();
  }

  choose(choice: ImportChoice, checked: boolean): void {
    const { proposal } = this;
    if (proposal?.type === 'import') {
      this.renew({ ...proposal, choices: withChoice(proposal, choice, checked) });
    }
  }

  /** The files that the proposal would change. Undefined if there is none, or if it has gone meanwhile. */
  async compare(): Promise<Comparison[] | undefined> {
    const { proposal, engine } = this;
    if (!proposal) return undefined;
    const { type, root, choices } = proposal;
    const comparisons = await (type === 'share'
      ? engine.call('compareShare', root, choices)
      : engine.call('compareImport', root, choices));
    return this.proposal && comparisons;
  }

  /** The choices show at once, and their preview follows. Renewals that pile up behind a slow one become one. */
  private renew(proposal: Proposal): void {
    const busy = { ...proposal, isBusy: true };
    this.show(busy);
    this.renewal = this.renewal.then(async () => {
      if (this.proposal !== busy) return;
      const fresh = await this.previewed(busy).catch((error: unknown) => {
        if (this.proposal === busy) this.onError(error);
        return undefined;
      });
      if (this.proposal === busy) this.show(fresh);
    });
  }

  private async previewed(proposal: Proposal): Promise<Proposal> {
    const { root } = proposal;
    return proposal.type === 'share'
      ? {
          ...proposal,
          isBusy: false,
          preview: await this.engine.call('previewShare', root, proposal.choices),
        }
      : {
          ...proposal,
          isBusy: false,
          preview: await this.engine.call('previewImport', root, proposal.choices),
        };
  }

  dispose(): void {
    this.listener.dispose();
    this.changed.dispose();
  }
}

function withChoice({ choices, preview }: Import, choice: ImportChoice, checked: boolean): Import['choices'] {
  if (choice.of === 'split') return { ...choices, split: checked };
  const listed = (ids: string[], isListed: boolean): string[] => [
    ...ids.filter((id) => id !== choice.id),
    ...(isListed ? [choice.id] : []),
  ];
  return choice.of === 'item'
    ? { ...choices, skip: listed(choices.skip, !checked) }
    : { ...choices, targets: listed(choices.targets ?? preview.targets, checked) };
}
