import { posix } from 'node:path';
import { minimatch } from 'minimatch';
import { keysOf } from '../../formats/yaml';
import { baseOf, isSafePath, parentOf } from '../../model/paths';
import { textOf } from '../../targets/dialects/common';
import { nativeAt } from '../../targets/lookup';
import type { Copy, Reporter } from '../copy';
import type { Tree } from '../tree';
import {
  markdownIn,
  peerRule,
  peerSkills,
  readConfig,
  reportUnusedKeys,
  targetCalled,
  targetsCalled,
  wordsOf,
  type Peer,
} from './common';
import { TOML_SERVERS, USUAL_SERVERS, peerEntries, peerPrompts } from './other-kinds';

// Two unrelated tools go by the name agentsync: one makes links, and the other makes copies.

function rulesAt(tree: Tree, path: string, report: Reporter, more: Partial<Copy> = {}): Copy[] {
  return markdownIn(tree, path, report).map((file) => {
    const { copy, keys } = peerRule(file);
    reportUnusedKeys(keys, ['priority'], copy.path, report);
    return { ...copy, ...more };
  });
}

/** This tool only makes links, so a source file's kind shows in where its link goes. */
export const linkingAgentSync: Peer = {
  id: 'agentsync',
  name: 'AgentSync',
  detectPaths: ['.agents'],
  read(tree, report) {
    const found = readConfig(tree, ['.agents/agentsync.toml', 'agentsync.toml'], report);
    if (!found) return undefined;
    const { path, config } = found;
    const folder = posix.join(parentOf(path), textOf(config.source_dir) || '.');
    const agents = Object.entries(keysOf(config.agents)).filter(
      ([, agent]) => keysOf(agent).enabled !== false,
    );
    const links = agents.flatMap(([, agent]) => Object.values(keysOf(keysOf(agent).targets)).map(keysOf));

    const pairs = links
      .filter(({ type }) => type !== 'nested-glob')
      .flatMap((link) =>
        link.type === 'module-map' ? [link.mappings].flat().map((each) => moduleLink(each)) : [link],
      )
      .map(({ source, destination, pattern }) => ({
        source: posix.join(folder, textOf(source)),
        destination: textOf(destination),
        pattern: textOf(pattern),
      }));
    const conventional = [
      { source: posix.join(folder, 'AGENTS.md'), destination: 'AGENTS.md', pattern: '' },
      { source: posix.join(folder, 'skills'), destination: '.agents/skills', pattern: '' },
    ];
    const copies = [...(pairs.length > 0 ? pairs : conventional)].flatMap(
      ({ source, destination, pattern }): Copy[] => {
        const place = nativeAt(posix.normalize(destination).replace(/\/$/, ''));
        if (!isSafePath(source) || !tree.exists(source)) return [];
        if (!place) {
          report('info', source, `It is linked to ${destination}, which holds nothing that Ruledeck knows.`);
          return [];
        }
        if (place.channel.type === 'skills') return peerSkills(tree, source, report);
        if (place.channel.type === 'commands' || place.channel.type === 'subagents') {
          return peerPrompts(
            tree,
            source,
            place.channel.type === 'commands' ? 'command' : 'subagent',
            report,
          );
        }
        const isMain = place.channel.type === 'joined' && !place.dir;
        return rulesAt(tree, source, report, { dir: place.dir, ...(isMain && { priority: 'high' }) }).filter(
          (copy) => !pattern || minimatch(baseOf(copy.path), pattern),
        );
      },
    );
    const names = [...wordsOf(config.default_agents), ...agents.map(([name]) => name)];
    const once = new Map(copies.map((copy) => [`${copy.path} ${copy.dir ?? ''}`, copy]));
    return {
      copies: [...once.values()],
      entries: peerEntries(tree, [path], 'mcp', TOML_SERVERS, report),
      targets:
        targetsCalled(
          names.filter((name) => name !== 'root'),
          path,
          report,
        ) ?? [],
    };
  },
};

function moduleLink(mapping: unknown): Record<string, unknown> {
  const { source, destination } = keysOf(mapping);
  return { source, destination: `${textOf(destination)}/AGENTS.md` };
}

export const copyingAgentSync: Peer = {
  id: 'agentsync',
  name: 'agent_sync',
  detectPaths: ['.ai/src', '.ai/agent_sync.yaml'],
  read(tree, report) {
    const found = readConfig(tree, ['.ai/agent_sync.yaml', 'agent_sync.yaml'], report);
    const folder = tree.exists('.ai/src') ? '.ai/src' : '.ai';
    // Many projects keep other things in `.ai/`, so the folder alone does not show that the tool is used.
    const isUsed =
      found ??
      ['.ai/src/AGENTS.md', '.ai/src/rules', '.ai/src/tools', '.ai/tools'].some((path) => tree.exists(path));
    if (!isUsed) return undefined;
    const { path = folder, config = {} } = found ?? {};
    const sourceOf = (key: string, usual: string): string =>
      textOf(keysOf(config.source)[key]).replace(/\/$/, '') || `${folder}/${usual}`;

    const tools = tree.files(sourceOf('tools', 'tools')).flatMap((file) => {
      const name = /\/([^_/][^/]*)\.ya?ml$/.exec(file.path)?.[1];
      return name ? [{ name, config: readConfig(tree, [file.path], report)?.config ?? {} }] : [];
    });
    const names = [
      ...wordsOf(keysOf(config.tools).enabled),
      ...tools.filter((tool) => tool.config.enabled === true).map(({ name }) => name),
    ];
    const targets = targetsCalled(names, path, report) ?? [];

    // Which agent gets which file is said in the agent's config, not in the file.
    const withReaders =
      (kind: string) =>
      (copy: Copy): Copy => {
        const fileName = copy.kind === 'skill' ? copy.name : baseOf(copy.path);
        const matches = (globs: unknown): boolean =>
          wordsOf(globs)
            .flatMap((glob) => glob.split(/\s+/))
            .some((glob) => minimatch(fileName, glob));
        const without = tools.filter((tool) => {
          const { include, exclude } = keysOf(keysOf(tool.config.targets)[kind]);
          return matches(exclude) || (wordsOf(include).some(Boolean) && !matches(include));
        });
        return without.length > 0
          ? {
              ...copy,
              readers: targets.filter((id) => !without.some(({ name }) => targetCalled(name) === id)),
            }
          : copy;
      };
    const copies = [
      ...rulesAt(tree, sourceOf('agents', 'AGENTS.md'), report, { priority: 'high' }),
      ...rulesAt(tree, sourceOf('rules', 'rules'), report).map(withReaders('rules')),
      ...peerSkills(tree, sourceOf('skills', 'skills'), report).map(withReaders('skills')),
      ...peerPrompts(tree, `${folder}/commands`, 'command', report).map(withReaders('commands')),
      ...peerPrompts(tree, `${folder}/agents`, 'subagent', report).map(withReaders('subagents')),
    ];
    return {
      copies,
      entries: peerEntries(tree, [`${folder}/mcp.json`], 'mcp', USUAL_SERVERS, report),
      targets,
    };
  },
};
