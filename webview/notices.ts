import type { PanelCommand, Snapshot, Subject } from '../src/model/protocol';
import { describeFind } from '../src/model/report';
import { count, listOf } from '../src/model/phrases';
import { button } from './controls';
import { element, icon, onClick } from './dom';
import { importChoices } from './find-nodes';
import { send, view } from './host';

interface Notice {
  /** A banner stands above the tree. A welcome stands in for one. */
  look: 'banner' | 'welcome';
  text: string;
  icon?: string;
  action?: { label: string; run: () => void };
}

type Run = (command: PanelCommand, subject: Subject) => void;

/** Returns a function that keeps `container` up to date, and leaves it alone while nothing changes. */
export function noticesIn(container: HTMLElement, run: Run): (snapshot: Snapshot, hasRows: boolean) => void {
  let shown = '';
  return (snapshot, hasRows) => {
    const notices = [...banners(snapshot, run), ...welcome(snapshot, hasRows, run)];
    const signature = JSON.stringify([
      notices,
      snapshot.projects.map((project) => [project.root, 'find' in project && project.find?.items]),
    ]);
    if (signature !== shown) container.replaceChildren(...notices.map(draw));
    shown = signature;
  };
}

function banners({ trusted, projects: folders, user }: Snapshot, run: Run): Notice[] {
  if (!trusted) {
    const action = { label: 'Manage trust', run: () => send({ type: 'workbench', action: 'manageTrust' }) };
    return [{ look: 'banner', icon: 'shield', text: 'Restricted Mode: nothing is written.', action }];
  }
  const projects = user ? [...folders, user] : folders;
  return projects.flatMap((project): Notice[] => {
    if (project.status !== 'ready') return [];
    const { root, name, report } = project;
    const where = projects.length > 1 ? ` in ${name}` : '';
    const originals = report.files.filter(({ imported, state }) => imported && state !== 'conflict').length;
    const banner = (iconName: string, text: string, label: string, command: PanelCommand): Notice[] => [
      { look: 'banner', icon: iconName, text, action: { label, run: () => run(command, { root }) } },
    ];
    return [
      ...(originals > 0
        ? banner(
            'info',
            `The next sync replaces ${count(originals, 'imported file')}${where}.`,
            'Sync now',
            'sync',
          )
        : []),
      ...(report.problems.some(({ code }) => code === 'personal-toggles')
        ? banner(
            'warning',
            `Your personal toggles change files that the team commits${where}.`,
            'Reset',
            'resetPersonalToggles',
          )
        : []),
    ];
  });
}

function welcome({ projects, trusted, agents }: Snapshot, hasRows: boolean, run: Run): Notice[] {
  const [only, ...others] = projects;
  const say = (text: string, action?: Notice['action']): Notice[] => [{ look: 'welcome', text, action }];
  if (!only) {
    return say('Open a folder to manage its agent rules.', {
      label: 'Open Folder',
      run: () => send({ type: 'workbench', action: 'openFolder' }),
    });
  }
  const offer = (label: string, command: PanelCommand): Notice['action'] =>
    trusted ? { label, run: () => run(command, { root: only.root }) } : undefined;

  if (others.length === 0 && only.status === 'loading') return [];
  if (others.length === 0 && 'find' in only && only.find) {
    const { root, find, status } = only;
    const text = `Found ${describeFind(find)}.`;
    const isNothingChosen = importChoices(root, find).skip.length === find.items.length;
    if (isNothingChosen) {
      return say(text, status === 'absent' ? offer('Start Empty', 'init') : offer('New Rule', 'newRule'));
    }
    return say(
      text,
      trusted
        ? { label: 'Import', run: () => run('import', { root, ...importChoices(root, find) }) }
        : undefined,
    );
  }
  if (others.length === 0 && only.status === 'absent') {
    const found = agents.filter(({ id }) => only.detected.includes(id)).map(({ name }) => name);
    const detection =
      found.length > 0 ? ` This folder has files for ${listOf(found)}. They stay as they are.` : '';
    return say(
      `Write a rule once, and every coding agent gets it.${detection}`,
      offer('Set Up Ruledeck', 'init'),
    );
  }
  if (!hasRows) return say(view.filter ? 'Nothing matches the filter.' : 'Everything is in sync.');
  const isEmpty = others.length === 0 && only.status === 'ready' && only.report.items.length === 0;
  return isEmpty ? say('There are no rules yet.', offer('New Rule', 'newRule')) : [];
}

function draw({ look, text, icon: name, action }: Notice): HTMLElement {
  if (look === 'welcome') {
    return element(
      'div',
      { class: look },
      element('p', {}, text),
      action && button(action.label, action.run),
    );
  }
  const link = action && onClick(element('button', { class: 'link' }, action.label), action.run);
  return element('div', { class: look }, name && icon(name), element('p', {}, `${text} `, link));
}
