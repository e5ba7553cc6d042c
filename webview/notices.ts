import { count, listOf } from '../src/model/phrases';
import type { PanelCommand, ProjectView, Snapshot, Subject } from '../src/model/protocol';
import { waitingOriginals } from '../src/model/report';
import { send, view } from './host';
import { drawNotice, type Action, type Notice } from './notice-view';
import { proposalNotice } from './proposal-notice';

type Run = (command: PanelCommand, subject: Subject) => void;

/** Returns a function that keeps `container` up to date. A notice that has not changed stays, with its focus. */
export function noticesIn(container: HTMLElement, run: Run): (snapshot: Snapshot, hasRows: boolean) => void {
  let shown = new Map<string, HTMLElement>();
  const act = (action: Action): void => {
    if ('command' in action) run(action.command, action.subject ?? {});
    else send({ type: 'workbench', action: action.workbench });
  };
  return (snapshot, hasRows) => {
    const notices = snapshot.proposal
      ? [proposalNotice(snapshot.proposal, snapshot)]
      : [...welcome(snapshot, hasRows), ...banners(snapshot)];
    const next = new Map(
      notices.map((notice) => {
        const key = JSON.stringify(notice);
        return [key, shown.get(key) ?? drawNotice(notice, act)];
      }),
    );
    for (const [key, drawn] of shown) if (!next.has(key)) drawn.remove();
    for (const [index, drawn] of [...next.values()].entries()) {
      if (container.children[index] !== drawn) {
        container.insertBefore(drawn, container.children[index] ?? null);
      }
    }
    shown = next;
  };
}

function banners({ trusted, projects: folders, user, agents }: Snapshot): Notice[] {
  if (!trusted) {
    const action: Action = { label: 'Manage trust', workbench: 'manageTrust' };
    return [{ look: 'banner', icon: 'shield', text: 'Restricted Mode: nothing is written.', action }];
  }
  const projects = user ? [...folders, user] : folders;
  return projects.flatMap((project): Notice[] => {
    if (project.status !== 'ready') return [];
    const { root, name, report, gaps } = project;
    const where = projects.length > 1 ? ` in ${name}` : '';
    const banner = (
      isShown: boolean,
      icon: string,
      text: string,
      label: string,
      command: PanelCommand,
    ): Notice[] =>
      isShown
        ? [{ look: 'banner', icon, text: `${text}${where}.`, action: { label, command, subject: { root } } }]
        : [];
    const originals = waitingOriginals(report).length;
    const lacking = [...agents, ...report.customAgents]
      .filter(({ id }) => gaps.some((gap) => gap.with.includes(id)))
      .map((agent) => agent.name);
    const isPersonal = report.problems.some(({ code }) => code === 'personal-toggles');
    return [
      ...banner(
        originals > 0,
        'info',
        `The next sync replaces ${count(originals, 'imported file')}`,
        'Sync now',
        'sync',
      ),
      ...banner(
        isPersonal,
        'warning',
        'Your personal toggles change files that the team commits',
        'Reset',
        'resetPersonalToggles',
      ),
      ...banner(
        gaps.length > 0 && originals === 0,
        'info',
        `${count(gaps.length, 'item')} can be shared with ${listOf(lacking, 3)}`,
        'Close all gaps...',
        'closeGaps',
      ),
    ];
  });
}

function welcome(snapshot: Snapshot, hasRows: boolean): Notice[] {
  const [only, ...others] = snapshot.projects;
  if (!only) {
    const action: Action = { label: 'Open Folder', workbench: 'openFolder' };
    return [{ look: 'welcome', text: 'Open a folder to manage its agent rules.', action }];
  }
  if (others.length === 0 && only.status === 'loading') return [];
  const isAbsent = others.length === 0 && only.status === 'absent';
  if (!hasRows && !isAbsent) {
    return [
      { look: 'welcome', text: view.filter ? 'Nothing matches the filter.' : 'Everything is in sync.' },
    ];
  }
  const notice = others.length === 0 ? wayIn(only, snapshot) : undefined;
  if (!notice) return [];
  return [snapshot.trusted ? notice : { look: notice.look, text: notice.text }];
}

/** The first step in a project that has no items of its own. */
function wayIn(project: ProjectView, { agents }: Snapshot): Notice | undefined {
  const offer = (label: string, command: PanelCommand): Action => ({
    label,
    command,
    subject: { root: project.root },
  });
  if (project.status === 'absent') {
    const found = agents.filter(({ id }) => project.detected.includes(id)).map(({ name }) => name);
    const detection =
      found.length > 0 ? ` This folder has files for ${listOf(found)}. They stay as they are.` : '';
    return {
      look: 'welcome',
      text: `Write a rule once, and every coding agent gets it.${detection}`,
      action: offer('Set Up Ruledeck', 'init'),
      links: project.peers.length > 0 ? [offer(`Import from ${listOf(project.peers)}...`, 'import')] : [],
    };
  }
  if (project.status !== 'ready') return undefined;
  if (project.survey) {
    return {
      look: 'lead',
      text: `Found ${count(project.report.items.length, 'item')}. Managing them changes none of your files.`,
      action: offer('Manage in Place', 'manage'),
      links: [offer('Import into one folder instead...', 'import')],
    };
  }
  return project.report.items.length === 0
    ? { look: 'welcome', text: 'There are no rules yet.', action: offer('New Rule', 'newRule') }
    : undefined;
}
