import type { EntryKind } from '../../src/model/item';
import { describeSize } from '../../src/model/limits';
import { parentOf } from '../../src/model/paths';
import { pathsOf } from '../../src/targets/custom';
import { TARGETS, TARGETS_IN } from '../../src/targets/registry';
import type { Read, StoreRead, Target } from '../../src/targets/types';

// docs/targets.md, from the records.

function cell(target: Target, isWanted: (read: Read) => boolean): string {
  const describe = ({ channel, evidence = target.evidence, listed }: Read): string =>
    `\`${channel.path}${channel.type === 'joined' ? '' : '/'}\`${listed ? ', by setting' : ''} (${evidence})`;
  return target.reads.filter(isWanted).map(describe).join('<br>') || 'none';
}

const isOwn = ({ borrowed, channel }: Read): boolean => !borrowed && !channel.readOnly;

const isForRules = ({ channel }: Read): boolean => channel.type === 'joined' || channel.type === 'rules';

function table(head: string[], row: (target: Target) => string[]): string {
  const lines = [
    ['Id', ...head],
    ['Id', ...head].map(() => '---'),
    ...TARGETS.map((target) => [`\`${target.id}\``, ...row(target)]),
  ];
  return lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function ruleRow(target: Target): string[] {
  const native = target.reads
    .filter(isOwn)
    .flatMap(({ channel }) => (channel.type === 'rules' ? channel.dialect.activations : []));
  const limits = (target.limits ?? []).map(({ max, of }) =>
    of === 'characters'
      ? `${max} characters a file`
      : `${describeSize(max)} a ${of === 'chain' ? 'chain' : 'file'}`,
  );
  return [
    target.name,
    cell(target, (read) => isForRules(read) && isOwn(read)),
    native.filter((activation) => activation !== 'always').join(', ') || 'none',
    cell(target, (read) => isForRules(read) && !isOwn(read)),
    [...new Set(limits)].join(', '),
  ];
}

function skillRow(target: Target): string[] {
  const { keys = {}, sideFile } = target.manualSkill ?? {};
  const manual = [...Object.keys(keys), ...(sideFile ? [sideFile.path] : [])].map((name) => `\`${name}\``);
  return [
    cell(target, (read) => read.channel.type === 'skills' && isOwn(read)),
    cell(target, (read) => read.channel.type === 'skills' && !isOwn(read)),
    manual.join(', ') || 'no',
  ];
}

function promptRow(target: Target): string[] {
  const own = (type: string): string => cell(target, (read) => read.channel.type === type && isOwn(read));
  const hasSkills = target.reads.some(({ channel }) => channel.type === 'skills');
  return [
    own('commands') === 'none' && hasSkills ? 'as a skill' : own('commands'),
    own('subagents'),
    cell(target, (read) => ['commands', 'subagents'].includes(read.channel.type) && !isOwn(read)),
  ];
}

function storeCell(target: Target, kind: EntryKind): string {
  const describe = ({
    store: { files },
    evidence = target.evidence,
    borrowed,
    readOnly,
  }: StoreRead): string => {
    const place = files.length > 2 ? `${parentOf(files[0])}/` : files[0];
    return `${(borrowed ?? readOnly) ? 'also reads ' : ''}\`${place}\` (${evidence})`;
  };
  return (
    (target.stores ?? [])
      .filter(({ store }) => store.kind === kind)
      .map(describe)
      .join('<br>') || 'none'
  );
}

const storeRow =
  (...kinds: EntryKind[]) =>
  (target: Target): string[] =>
    kinds.map((kind) => storeCell(target, kind));

export const TARGETS_PAGE = `<!-- Written by "npm run docs" from src/targets/. -->

# Targets

The files that each agent reads, best first. [Agents](agents.md) says how Ruledeck chooses among them. Each entry says how it is known:

- **seen**: in what the real program, run headless on Linux, sent to a mock model.
- **docs**: from the vendor's documentation or source code.
- **second-hand**: from other tools and from reports.

Of the limits, only Codex's was seen. The manual-only column was seen for the agents whose files were.

## Rules

${table(['Agent', 'Written to', 'Native activations', 'Also reads', 'Limit'], ruleRow)}

## Skills

${table(['Written to', 'Also reads', 'Manual-only'], skillRow)}

## Commands and subagents

${table(['Commands', 'Subagents', 'Also reads'], promptRow)}

## MCP servers and hooks

${table(['MCP servers', 'Hooks'], storeRow('mcp', 'hook'))}

## Permissions, ignore list and settings

${table(['Permissions', 'Ignore list', 'Settings'], storeRow('permissions', 'ignore', 'settings'))}

## User-level files

What [\`--user\`](sharing.md#the-user-scope) may write, from the home folder. An always-on rule and a skill were seen to arrive once in the eight real programs. The rest follows each agent's docs or reports.

| Agent | Files |
| --- | --- |
${TARGETS_IN.user.map((target) => `| ${target.name} | ${[...new Set(pathsOf(target))].map((path) => `\`${path}\``).join(', ') || 'none known'} |`).join('\n')}
`;
