import { leavesOf } from '../formats/yaml';
import { EFFECTS } from '../model/entries';
import type { Entry, Prompt } from '../model/item';
import { count, oneLine } from '../model/phrases';
import { ignorePatterns } from '../targets/dialects/ignore';

/** What an item runs or holds, for its row. */
export function summaryOf(item: Entry | Prompt): string {
  switch (item.kind) {
    case 'command':
      return `/${item.called}`;
    case 'subagent':
      return item.tools ? count(item.tools.length, 'tool') : 'all tools';
    case 'mcp':
      return oneLine(item.server.url ?? [item.server.command, ...item.server.args].join(' '));
    case 'hook':
      return oneLine(`${item.hook.event} ${item.hook.matcher ?? ''}`) + `: ${oneLine(item.hook.command)}`;
    case 'permissions':
      return EFFECTS.map((effect) => `${item.lists[effect].length} ${effect}`).join(', ');
    case 'ignore':
      return count(ignorePatterns(item).length, 'pattern');
    case 'settings':
      return count(leavesOf(item.keys).length, 'key');
  }
}
