import { EFFECTS, type Effect } from '../../model/entries';
import type { Permissions } from '../../model/item';
import type { Setting } from '../../model/output';
import { isKeys, keysOf } from '../../source/yaml';
import type { StoreDialect } from '../store-types';
import { GEMINI_TOOLS, MCP_TOOL, OPENCODE_TOOLS, ourTools, toolsCalled } from '../tools';
import { nativeGrant, permissionLists, translate, type Grant, type PermissionDialect } from './permissions';

// Each agent's words for a permission.

const listsUnder = (top: string, effects: readonly Effect[] = EFFECTS): Partial<Record<Effect, string[]>> =>
  Object.fromEntries(effects.map((effect) => [effect, [top, effect]]));

/** The words of a command, for an agent that matches by how a command starts. */
const prefixOf = ({ effect, words, isExact }: Grant): string | undefined =>
  effect === 'allow' && isExact ? undefined : words;

const isFileTool = ({ tool }: Grant): boolean => tool === 'Read' || tool === 'Edit';

/** A path from the project root, where a bare name matches at every depth. Undefined for one outside the project. */
function globOf({ pattern = '**', effect }: Grant): string | undefined {
  if (/^(\/\/|~)/.test(pattern)) return undefined;
  const isAtAnyDepth = effect !== 'allow' && pattern !== '**' && !pattern.replace(/^\.\//, '').includes('/');
  return pattern.replace(/^(\.?\/)?/, isAtAnyDepth ? '**/' : '');
}

const domainOf = ({ tool, pattern }: Grant): string | undefined =>
  tool === 'WebFetch' ? /^domain:(.+)/.exec(pattern ?? '')?.[1] : undefined;
const call = (tool: string, argument: string | undefined): string[] | undefined =>
  argument === undefined ? undefined : [`${tool}(${argument})`];

export const claudePermissions = permissionLists({
  keys: listsUnder('permissions'),
  spell: ({ written }) => [written],
  read: (entry) => entry,
});

/** The same words, but there a bare file name matches in the root alone. */
export const qwenPermissions = permissionLists({
  keys: listsUnder('permissions'),
  spell: (grant) =>
    isFileTool(grant) && grant.pattern && globOf(grant)?.startsWith('**/')
      ? call(grant.tool, globOf(grant))
      : [grant.written],
  read: (entry) => entry,
});

export const cursorPermissions = permissionLists({
  keys: listsUnder('permissions', ['allow', 'deny']),
  needsAllLists: true,
  spell(grant) {
    const [, server, tool = '*'] = MCP_TOOL.exec(grant.tool) ?? [];
    if (server) return call('Mcp', `${server}:${tool}`);
    if (isFileTool(grant)) return call(grant.tool === 'Read' ? 'Read' : 'Write', globOf(grant));
    if (grant.tool !== 'Bash') {
      return call('WebFetch', grant.tool === 'WebFetch' && !grant.pattern ? '*' : domainOf(grant));
    }
    if (!grant.pattern) return call('Shell', '*');
    const [program, ...rest] = prefixOf(grant)?.split(' ') ?? [];
    if (!program || rest.length === 0) return call('Shell', program);
    return [`Shell(${program}:${rest.join(' ')})`, `Shell(${program}:${rest.join(' ')} *)`];
  },
  read(entry) {
    const [, tool, given = ''] = /^(\w+)\((.+)\)$/.exec(entry) ?? [];
    const ours: Record<string, string> = {
      Shell: given === '*' ? 'Bash' : `Bash(${given.includes(':') ? given.replace(':', ' ') : `${given} *`})`,
      Read: `Read(${given})`,
      Write: `Edit(${given})`,
      WebFetch: given === '*' ? 'WebFetch' : `WebFetch(domain:${given})`,
      Mcp: `mcp__${given.replace(':', '__')}`,
    };
    return tool && Object.hasOwn(ours, tool) ? ours[tool] : undefined;
  },
});

export const geminiPermissions = permissionLists({
  keys: { allow: ['tools', 'allowed'], ask: ['tools', 'confirmationRequired'], deny: ['tools', 'exclude'] },
  spell(grant) {
    // A command's first words count only in the list that allows.
    if (grant.pattern) {
      return grant.effect === 'allow' ? call('run_shell_command', prefixOf(grant)) : undefined;
    }
    const names = (grant.tool === 'Edit' ? ['Edit', 'Write'] : [grant.tool]).flatMap((tool) =>
      toolsCalled(GEMINI_TOOLS, tool),
    );
    return names.length > 0 ? names : undefined;
  },
  read(entry) {
    const prefix = /^(?:run_shell_command|ShellTool)\((.+)\)$/.exec(entry)?.[1];
    return prefix ? `Bash(${prefix} *)` : ourTools(GEMINI_TOOLS, entry)[0];
  },
});

export const devinPermissions = permissionLists({
  keys: listsUnder('permissions'),
  spell(grant) {
    if (MCP_TOOL.test(grant.tool)) return [grant.tool];
    if (isFileTool(grant)) return call(grant.tool === 'Read' ? 'Read' : 'Write', globOf(grant));
    return call('Exec', prefixOf(grant)) ?? call('Fetch', domainOf(grant) && grant.pattern);
  },
  read: (entry) =>
    entry
      .replace(/^Exec\((.*)\)$/, 'Bash($1 *)')
      .replace(/^Write\(/, 'Edit(')
      .replace(/^Fetch\(/, 'WebFetch('),
});

export const copilotPermissions = permissionLists({
  keys: { deny: ['deniedUrls'] },
  spell: (grant) => domainOf(grant)?.split(' '),
  read: (entry) => (/^[\w.*-]+$/.test(entry) ? `WebFetch(domain:${entry})` : undefined),
});

/** The key that hides files from Zed. It stands in for an ignore file. */
export const privateFiles = permissionLists({
  keys: { deny: ['private_files'] },
  spell: (grant) => [globOf(grant) ?? []].flat(),
});

/** Its `*` also matches a slash, so a path can be forbidden but not allowed. */
function opencodePatterns(grant: Grant): string[] | undefined {
  const { tool, pattern, effect } = grant;
  if (!pattern) return ['*'];
  if (tool === 'Bash') return effect === 'allow' && pattern.includes('?') ? undefined : [pattern];
  const glob = isFileTool(grant) && effect !== 'allow' ? globOf(grant) : undefined;
  if (glob === undefined || /[[{]/.test(glob)) return undefined;
  const loose = glob.replace(/^\*\*\//, '').replace(/\/?\*\*\/|\*\*/g, '*');
  const here = loose.endsWith('*') ? [loose] : [loose, `${loose}/*`];
  return here.flatMap((each) =>
    each.startsWith('*') || !glob.startsWith('**/') ? [each] : [each, `*/${each}`],
  );
}

/** These take one effect, not a map of patterns. */
const WITHOUT_PATTERNS = /^(webfetch|websearch|todowrite)$|_/;

export const opencodePermissions: PermissionDialect = {
  write({ lists }) {
    const { forms, gaps } = translate(lists, (grant) => {
      const [tool] =
        grant.tool === 'Write' && grant.effect === 'allow' ? [] : toolsCalled(OPENCODE_TOOLS, grant.tool);
      if (!tool) return undefined;
      return opencodePatterns(grant)?.map((pattern) =>
        WITHOUT_PATTERNS.test(tool) ? [tool] : [tool, pattern],
      );
    });
    // The last match wins, so ours that allow go above people's own, and the others go below.
    const byKey = new Map<string, Setting>();
    for (const [effect, key] of forms) {
      byKey.delete(key.join('\t'));
      byKey.set(key.join('\t'), {
        key: ['permission', ...key],
        value: effect,
        place: effect === 'allow' ? 'first' : 'last',
        ...(effect === 'ask' && { yieldsTo: 'deny' }),
        ...(effect === 'allow' && { grants: true }),
      });
    }
    return { settings: [...byKey.values()], gaps };
  },
  read(data) {
    const entries = Object.entries(keysOf(data.permission)).flatMap(([native, value]) => {
      const tool = ourTools(OPENCODE_TOOLS, native).at(-1);
      return Object.entries(isKeys(value) ? value : { '*': value }).map(([pattern, each], index, all) => {
        const [rank, above] = [each, all[index - 1]?.[1]].map((word) =>
          EFFECTS.findIndex((effect) => effect === word),
        );
        // In the source the strictest match wins, so an exception to a stricter rule would change its meaning.
        const isKnown =
          tool && (rank ?? -1) >= Math.max(0, above ?? 0) && (pattern === '*' || tool === 'Bash');
        const setting = { key: ['permission', native, ...(isKeys(value) ? [pattern] : [])], value: each };
        return {
          effect: EFFECTS[rank ?? 0] ?? 'deny',
          rule: isKnown ? (pattern === '*' ? tool : `${tool}(${pattern})`) : undefined,
          setting,
        };
      });
    });
    // Each rule means what it does by the others around it, so they are taken together or not at all.
    const isUnderstood = entries.every(({ rule }) => rule !== undefined);
    return entries.map(({ effect, rule, setting }) =>
      nativeGrant(effect, isUnderstood ? rule : undefined, setting),
    );
  },
};

/** Its `allow` would run a command outside the sandbox, so we write only what forbids or asks. */
export const codexPermissions: StoreDialect<Permissions> = {
  write({ lists }) {
    const { forms, gaps } = translate(lists, ({ effect, words }) =>
      effect === 'allow' || !words || /["'\\$`|&;<>]/.test(words) ? undefined : [words.split(/\s+/)],
    );
    const lines = forms.map(([effect, words]) => {
      const pattern = words.map((word) => JSON.stringify(word)).join(', ');
      return `prefix_rule(pattern = [${pattern}], decision = "${effect === 'deny' ? 'forbidden' : 'prompt'}")`;
    });
    return { text: lines.join('\n') || undefined, gaps };
  },
  join: (texts) => `${texts.join('\n')}\n`,
};
