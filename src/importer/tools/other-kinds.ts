import { keysOf, keysWhere, withoutEmpty } from '../../formats/yaml';
import { EFFECTS } from '../../model/entries';
import type { EntryKind, Keys } from '../../model/item';
import { unlessBadInput } from '../../model/problem';
import { OPENCODE_TOOLS } from '../../targets/agents/opencode';
import { textOf } from '../../targets/dialects/common';
import { hookName } from '../../targets/dialects/hooks';
import { mcpDialect } from '../../targets/dialects/mcp';
import { CLAUDE_TOOL_LIST, promptDialect } from '../../targets/dialects/prompts';
import { eventCalled } from '../../targets/hook-events';
import { ourTools } from '../../targets/tool-names';
import type { Native, StoreDialect, Unread } from '../../targets/types';
import type { Copy, Reporter } from '../copy';
import { entriesIn, type FoundEntry } from '../find-entries';
import { promptCopy } from '../prompts';
import type { Tree } from '../tree';
import { markdownIn, targetCalled, targetsCalled, wordsOf } from './common';

// What other tools keep beside rules and skills.

const PEER_PROMPT = promptDialect({ tolerates: 'all', models: /./ });
const PEER_SUBAGENT = promptDialect({ tolerates: 'all', models: /./, tools: CLAUDE_TOOL_LIST });

/**
 * Keys under an agent's name are for that agent. A list of tools in Claude Code's words goes to all agents, since
 * our source uses the same words.
 */
export function peerPrompts(
  tree: Tree,
  folder: string,
  kind: 'command' | 'subagent',
  report: Reporter,
): Copy[] {
  return markdownIn(tree, folder, report).map(({ file, name, text }) => {
    const dialect = kind === 'command' ? PEER_PROMPT : PEER_SUBAGENT;
    const plain = name.replace(/\.(agent|prompt)$|\/command$/i, '');
    const { keys } = dialect.read(text);
    const copy = promptCopy(file, dialect, undefined, { kind, name: plain, from: 'peer' });
    const blocks = Object.entries(keys).flatMap(([tool, block]) => {
      const id = targetCalled(tool);
      return id && Object.keys(keysOf(block)).length > 0 ? [[id, keysOf(block)] as const] : [];
    });
    const listed = blocks
      .map(([, block]) => block.tools)
      .find((tools) => wordsOf(tools).some((tool) => /^[A-Z]/.test(tool)));
    return {
      ...copy,
      readers:
        keys.targets === undefined ? undefined : targetsCalled(wordsOf(keys.targets), file.path, report),
      prompt: {
        ...copy.prompt,
        tools:
          copy.prompt?.tools ?? (kind === 'subagent' && listed ? CLAUDE_TOOL_LIST.read(listed) : undefined),
        keys: keysWhere(copy.prompt?.keys ?? {}, (key) => !targetCalled(key)),
      },
      targetKeys: Object.fromEntries(blocks),
    };
  });
}

type EntryParser = Pick<StoreDialect, 'read'>;

export function peerEntries(
  tree: Tree,
  paths: string[],
  kind: EntryKind,
  reader: EntryParser,
  report: Reporter,
): FoundEntry[] {
  return paths
    .filter((path) => tree.isFile(path))
    .flatMap((path) => tree.files(path))
    .flatMap((file) => entriesIn(file, kind, reader, report))
    .map(({ own, ...entry }) => {
      for (const key of Object.keys(own)) {
        report(
          'info',
          entry.path,
          `The key "${key}" of "${entry.name}" has no counterpart, and is not imported.`,
        );
      }
      return { ...entry, own: {}, setting: undefined };
    });
}

export const USUAL_SERVERS: EntryParser = mcpDialect();
export const TOML_SERVERS: EntryParser = {
  read: (data) =>
    mcpDialect({ key: ['mcp_servers'], ...(Array.isArray(data.mcp_servers) && { isList: true }) }).read?.(
      data,
    ) ?? [],
};

const NOWHERE = { key: [], value: undefined };

export const RULESYNC_HOOKS: EntryParser = {
  read: (data) =>
    Object.entries(keysOf(data.hooks)).flatMap(([name, handlers]) =>
      [handlers].flat().map((handler): Native | Unread => {
        const { type = 'command', command, matcher, timeout, ...own }: Keys = keysOf(handler);
        const event = unlessBadInput(() => eventCalled(name));
        return event && type === 'command'
          ? {
              name: hookName(event, textOf(command)),
              fields: withoutEmpty({ event, matcher, command, timeout }),
              own,
              setting: NOWHERE,
            }
          : { name, reason: 'The source has no form for this hook.', setting: NOWHERE };
      }),
    ),
};

export const RULESYNC_PERMISSIONS: EntryParser = {
  read: (data) =>
    Object.entries(keysOf(data.permission)).flatMap(([native, patterns]) =>
      Object.entries(keysOf(patterns)).map(([pattern, word]): Native | Unread => {
        const tool = ourTools(OPENCODE_TOOLS, native).at(-1);
        const effect = EFFECTS.find((each) => each === word);
        return tool && effect
          ? {
              name: 'permissions',
              fields: { [effect]: [pattern === '*' ? tool : `${tool}(${pattern})`] },
              own: {},
              setting: NOWHERE,
            }
          : {
              name: `${native} ${pattern}`,
              reason: 'The source has no form for this permission.',
              setting: NOWHERE,
            };
      }),
    ),
};
