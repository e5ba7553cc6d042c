import { KINDS } from '../src/model/item';
import { baseOf, parentOf } from '../src/model/paths';
import type { PanelCommand, ProjectView, Snapshot } from '../src/model/protocol';
import { strayDrift, type FileReport } from '../src/model/report';
import { NO_PROFILE } from '../src/model/sharing';
import { isDrift, worstState } from '../src/model/state';
import { badgeOf, kindNode, noteNode } from './item-nodes';
import type { TreeNode } from './node';
import { proposalNodes } from './proposal-nodes';
import { driftCommands, ifTrusted, isShown, keyOf, type Scene } from './scene';

type Filter = Pick<Scene, 'words' | 'onlyDrift'>;

export function treeOf(snapshot: Snapshot, filter: Filter): TreeNode[] {
  const { user, proposal } = snapshot;
  if (proposal) return proposalNodes(proposal, snapshot);
  // The user scope has no team, so its toggles are always saved in its items.
  const userNodes = user ? projectNode(user, { ...snapshot, scope: 'team' }, filter) : [];
  return [
    ...workspaceNodes(snapshot, filter),
    ...userNodes.map((node) => ({
      ...node,
      icon: 'account',
      detail: 'for all projects',
      openAtFirst: false,
    })),
  ];
}

/** With one folder its groups are the top level, and with several each folder has a row. */
function workspaceNodes(snapshot: Snapshot, filter: Filter): TreeNode[] {
  const [only, ...others] = snapshot.projects;
  if (only && others.length === 0) return groupsOf(only, snapshot, filter);
  return snapshot.projects.flatMap((project) => projectNode(project, snapshot, filter));
}

function projectNode(project: ProjectView, snapshot: Snapshot, filter: Filter): TreeNode[] {
  const groups = groupsOf(project, snapshot, filter);
  if (groups.length === 0 && (filter.onlyDrift || filter.words.length > 0)) return [];
  const { root, name, status } = project;
  const isSurvey = status === 'ready' && project.survey !== undefined;
  const states =
    status === 'ready' ? [...project.report.items, ...project.report.files].map(({ state }) => state) : [];
  return [
    {
      key: keyOf(project),
      look: 'heading',
      icon: 'root-folder',
      label: name,
      detail: isSurvey ? 'not managed' : status === 'absent' ? 'not set up' : undefined,
      state: status === 'unusable' ? 'broken' : worstState(states),
      subject: { root },
      commands: ifTrusted(snapshot, ...projectCommands(project)),
      primary: status === 'absent' && snapshot.trusted ? 'init' : undefined,
      children: groups.length > 0 ? () => groups : undefined,
      openAtFirst: true,
    },
  ];
}

function projectCommands(project: ProjectView): PanelCommand[] {
  if (project.status === 'absent') return project.peers.length > 0 ? ['init', 'import'] : ['init'];
  return project.status === 'ready' && project.survey
    ? ['manage', 'import']
    : ['newRule', 'newSkill', 'newItem'];
}

function groupsOf(project: ProjectView, snapshot: Snapshot, filter: Filter): TreeNode[] {
  if (project.status === 'unusable') {
    const key = keyOf(project, 'unusable');
    const plain: TreeNode = {
      key,
      look: 'note',
      icon: 'error',
      label: project.message,
      subject: {},
      commands: [],
    };
    return [project.problem ? { ...noteNode(project, key, project.problem), label: project.message } : plain];
  }
  if (project.status !== 'ready') return [];

  const { root, report } = project;
  const { trusted, scope } = snapshot;
  const agents = [...snapshot.agents, ...report.customAgents];
  const setting = JSON.stringify([root, trusted, scope, filter.onlyDrift, agents, report.targets]);
  const scene: Scene = { trusted, scope, ...filter, agents, root, report, setting };
  const unmanaged = scene.report.files.filter(({ state }) => state === 'unmanaged');
  return [
    ...profileRow(scene),
    ...KINDS.flatMap((kind) => kindNode(scene, kind)),
    ...packNodes(scene),
    ...fileGroup(scene, 'Other outputs', strayDrift(scene.report)),
    ...warningGroup(scene),
    ...fileGroup(scene, 'Unmanaged files', unmanaged),
    ...agentGroup(scene),
  ];
}

function profileRow(scene: Scene): TreeNode[] {
  const { profiles, profile } = scene.report;
  const name = (scene.scope === 'team' ? profile.team : profile.mine) ?? NO_PROFILE;
  if (profiles.length === 0 || !isShown(scene, 'synced', ['profile', name])) return [];
  const [primary] = ifTrusted(scene, 'useProfile');
  const subject = { root: scene.root };
  return [
    {
      key: keyOf(scene, '', 'profile'),
      look: 'line',
      icon: 'layers',
      label: 'Profile',
      detail: name,
      tooltip: 'Switch the profile',
      subject,
      commands: primary ? [primary] : [],
      primary,
    },
  ];
}

function packNodes(scene: Scene): TreeNode[] {
  return scene.report.packs.flatMap(({ name, from }): TreeNode[] => {
    const children = KINDS.flatMap((kind) => kindNode(scene, kind, name));
    if (children.length === 0 && (scene.onlyDrift || scene.words.length > 0)) return [];
    return [
      {
        key: keyOf(scene, `${name}:`),
        look: 'heading',
        icon: 'package',
        label: name,
        detail: 'pack',
        tooltip: from,
        ...badgeOf(scene.report.items.filter(({ pack }) => pack === name)),
        subject: { root: scene.root, pack: name },
        commands: ifTrusted(scene, ...(from ? (['updatePack', 'proposePack'] as const) : []), 'removePack'),
        children: children.length > 0 ? () => children : undefined,
        openAtFirst: true,
      },
    ];
  });
}

function group(scene: Scene, label: string, children: TreeNode[], rest: Partial<TreeNode>): TreeNode[] {
  if (children.length === 0) return [];
  const subject = { root: scene.root };
  return [
    {
      key: keyOf(scene, '', label),
      look: 'heading',
      label,
      subject,
      commands: [],
      children: () => children,
      ...rest,
    },
  ];
}

function fileGroup(scene: Scene, label: string, files: FileReport[]): TreeNode[] {
  const state = worstState(files.map((file) => file.state));
  const children = files
    .filter((file) => isShown(scene, file.state, [file.path]))
    .map((file) => fileNode(scene, file));
  return group(scene, label, children, {
    detail: String(files.length),
    state,
    openAtFirst: isDrift(state),
    commands: isDrift(state) ? [] : ifTrusted(scene, 'manage', 'import'),
  });
}

function fileNode(scene: Scene, { path, state, reason }: FileReport): TreeNode {
  const hasDrift = isDrift(state);
  return {
    key: keyOf(scene, '', 'file', path),
    look: 'line',
    icon: 'file',
    label: baseOf(path),
    detail: parentOf(path),
    tooltip: [path, reason ?? (hasDrift ? '' : 'Not written by Ruledeck, and left alone.')]
      .filter(Boolean)
      .join('\n'),
    state: hasDrift ? state : undefined,
    subject: { root: scene.root, path, outputRefs: hasDrift ? [{ path }] : undefined },
    commands: [
      ...(state === 'missing' ? [] : ['open' as const]),
      ...driftCommands(scene, state),
      ...(hasDrift ? [] : ifTrusted(scene, 'manage', 'import')),
    ],
    primary: hasDrift ? 'showDiff' : 'open',
  };
}

/** The problems that belong to no item. An item's problems are under its own row. */
function warningGroup(scene: Scene): TreeNode[] {
  const warnings = scene.report.problems
    .filter(({ items, message, file }) => !items && isShown(scene, 'synced', [file, message]))
    .map((problem, index) => noteNode(scene, keyOf(scene, '', 'note', String(index)), problem, true));
  return group(scene, 'Warnings', warnings, { detail: String(warnings.length), openAtFirst: true });
}

function agentGroup(scene: Scene): TreeNode[] {
  const { targets } = scene.report;
  const agents = scene.agents
    .filter(({ id, name }) => isShown(scene, 'synced', [id, name]))
    .map(({ id, name }): TreeNode => ({
      key: keyOf(scene, '', 'agent', id),
      look: 'line',
      label: name,
      tooltip: `${name}. Agents are switched for the whole team, in config.yaml.`,
      toggle: { checked: targets.includes(id), label: name, locked: !scene.trusted, agent: id },
      subject: { root: scene.root },
      commands: ifTrusted(scene, 'chooseAgents'),
    }));
  const detail = `${targets.length} of ${scene.agents.length} on`;
  return group(scene, 'Agents', agents, {
    detail,
    commands: ifTrusted(scene, 'chooseAgents'),
    openAtFirst: scene.report.items.length === 0,
  });
}
