import { valueAt } from '../../formats/yaml';
import { EFFECTS, PERMISSION_RULE, type Effect, type PermissionLists } from '../../model/entries';
import type { Permissions } from '../../model/item';
import type { Setting } from '../../model/output';
import { listOf } from '../../model/phrases';
import type { Gap, Native, StoreDialect, Unread } from '../types';

/** One entry of a permission list. */
export interface Grant {
  effect: Effect;
  written: string;
  tool: string;
  /** Absent when the grant is about every use of the tool. */
  pattern?: string;
  /** The words of a shell command that has no wildcard, or only one at its end. */
  words?: string;
  /** The grant covers exactly `words`, and no command with further words. */
  isExact?: boolean;
}

/**
 * Spells a grant for an agent, or gives undefined if it has no form. A form may forbid more than the grant, but never
 * allow more.
 */
type Speller<Form> = (grant: Grant) => Form[] | undefined;

export function grantOf(effect: Effect, written: string): Grant {
  const [, name = '', given] = PERMISSION_RULE.exec(written) ?? [];
  // Claude Code never consults a rule for Write, so to forbid writing one has to say Edit.
  const tool = name === 'Write' && effect !== 'allow' && given ? 'Edit' : name;
  const pattern = given === '*' ? undefined : tool === 'Bash' ? given?.replace(/:\*$/, ' *') : given;
  const [, words, rest] = (tool === 'Bash' && /^([^*]+?)( \*)?$/.exec(pattern ?? '')) || [];
  return {
    effect,
    written: written.replace(name, tool),
    tool,
    pattern,
    words,
    isExact: words !== undefined && !rest,
  };
}

function mayOverlap(a: Grant, b: Grant): boolean {
  const start = ({ tool, pattern = '' }: Grant): string =>
    tool === 'Bash' ? pattern.replace(/ ?\*.*/s, '') : '';
  const family = ({ tool }: Grant): string => tool.replace(/^Write$/, 'Edit').replace(/__\*$/, '');
  const nests = (x: string, y: string): boolean => x.startsWith(y) || y.startsWith(x);
  return nests(family(a), family(b)) && nests(start(a), start(b));
}

/** Spells all grants for an agent, loosest first. An allow is held back while an exception to it cannot be written. */
export function translate<Form>(
  lists: PermissionLists,
  spell: Speller<Form>,
): { forms: (readonly [Effect, Form])[]; gaps: Gap[] } {
  const grants = EFFECTS.flatMap((effect) => lists[effect].map((written) => grantOf(effect, written)));
  const unwritten = grants.filter((grant) => !spell(grant));
  const isHeldBack = (grant: Grant): boolean =>
    grant.effect === 'allow' &&
    unwritten.some((other) => other.effect !== 'allow' && mayOverlap(grant, other));
  const lost = grants.filter((grant) => unwritten.includes(grant) || isHeldBack(grant));
  const gaps = EFFECTS.flatMap((effect): Gap[] => {
    const names = listOf(lost.filter((grant) => grant.effect === effect).map(({ written }) => written));
    const texts = {
      allow: `cannot allow ${names} without allowing more, so its usual approval applies.`,
      ask: `cannot be made to ask before ${names}.`,
      deny: `cannot deny ${names}. Do not rely on it there.`,
    };
    return names ? [{ severity: effect === 'allow' ? 'info' : 'warning', text: texts[effect] }] : [];
  });
  const kept = grants.filter((grant) => !lost.includes(grant));
  return {
    forms: kept.flatMap((grant) => (spell(grant) ?? []).map((form) => [grant.effect, form] as const)),
    gaps,
  };
}

interface ListStyle {
  keys: Partial<Record<Effect, string[]>>;
  spell: Speller<string>;
  /** Translates a list entry from the agent's words to the source's. */
  read?: (entry: string) => string | undefined;
  /** The file is not valid without each of its lists. */
  needsAllLists?: true;
}

export interface PermissionDialect extends StoreDialect<Permissions> {
  /** A deny of `Read(!name)` takes files of that name out of the denies above it. */
  negatesNames?: true;
}

/** The dialect of an agent that keeps one list of strings for each effect. */
export function permissionLists({ keys, spell, read, needsAllLists }: ListStyle): PermissionDialect {
  return {
    write({ lists }) {
      const { forms, gaps } = translate(lists, (grant) => keys[grant.effect] && spell(grant));
      const members = forms.map(([effect, value]): Setting => ({
        key: keys[effect] ?? [],
        label: value,
        value,
        ...(effect === 'allow' && { grants: true }),
      }));
      const empty = Object.values(keys).map((key): Setting => ({ key, value: [], isScaffold: true }));
      return { settings: needsAllLists && members.length > 0 ? [...empty, ...members] : members, gaps };
    },
    read: (data) =>
      EFFECTS.flatMap((effect) => {
        const key = keys[effect];
        const members = key
          ? [valueAt(data, key) ?? []].flat().filter((value) => typeof value === 'string')
          : [];
        return members.map((value) =>
          nativeGrant(effect, read?.(value), { key: key ?? [], label: value, value }),
        );
      }),
  };
}

export function nativeGrant(effect: Effect, rule: string | undefined, setting: Setting): Native | Unread {
  return rule !== undefined && PERMISSION_RULE.test(rule)
    ? { name: 'permissions', fields: { [effect]: [rule] }, own: {}, setting }
    : {
        name: setting.label ?? setting.key.join('.'),
        reason: 'The source has no form for this permission.',
        setting,
      };
}

export const listsUnder = (
  top: string,
  effects: readonly Effect[] = EFFECTS,
): Partial<Record<Effect, string[]>> => Object.fromEntries(effects.map((effect) => [effect, [top, effect]]));

/** The words of a command, for an agent that matches by how a command starts. */
export const prefixOf = ({ effect, words, isExact }: Grant): string | undefined =>
  effect === 'allow' && isExact ? undefined : words;

export const isFileTool = ({ tool }: Grant): boolean => tool === 'Read' || tool === 'Edit';

/**
 * A grant's path as a glob from the project root. A bare name matches at every depth, except in an allow. Undefined for
 * a path outside the project.
 */
export function globOf({ pattern = '**', effect }: Grant): string | undefined {
  if (/^(\/\/|~)/.test(pattern)) return undefined;
  const isAtAnyDepth = effect !== 'allow' && pattern !== '**' && !pattern.replace(/^\.\//, '').includes('/');
  return pattern.replace(/^(\.?\/)?/, isAtAnyDepth ? '**/' : '');
}

export const domainOf = ({ tool, pattern }: Grant): string | undefined =>
  tool === 'WebFetch' ? /^domain:(.+)/.exec(pattern ?? '')?.[1] : undefined;

export const call = (tool: string, argument: string | undefined): string[] | undefined =>
  argument === undefined ? undefined : [`${tool}(${argument})`];
