import { EXPLAINED } from './dialects/arguments';
import { hookDialect, type HookStyle } from './dialects/hooks';
import { ignoreByDenying, ignoreFile } from './dialects/ignore';
import { mcpDialect, type ServerStyle } from './dialects/mcp';
import type { PermissionDialect } from './dialects/permissions';
import { promptDialect, type PromptStyle } from './dialects/prompts';
import { nativeSettings } from './dialects/settings';
import type {
  Channel,
  FallbackRead,
  Gap,
  JoinedChannel,
  ManualSpelling,
  PromptChannel,
  Read,
  RuleChannel,
  RuleDialect,
  SkillChannel,
  Store,
  StoreRead,
} from './types';

// Short ways to write the channels and stores of an agent's record.

export const joined = (path: string): JoinedChannel => ({ type: 'joined', path });

export const theirs = (path: string): JoinedChannel => ({ type: 'joined', path, readOnly: true });

export const skills = (folder: string): SkillChannel => ({ type: 'skills', path: `${folder}/skills` });

export const rules = (path: string, dialect: RuleDialect, extension = '.md'): RuleChannel => ({
  type: 'rules',
  path,
  extension,
  dialect,
});

export const readOnly = <Any extends Channel>(channel: Any): Any => ({ ...channel, readOnly: true });

export const under = <Any extends Channel>(path: string, channel: Any): Any => ({ ...channel, path });

export function commands(path: string, style: PromptStyle = {}, extension = '.md'): PromptChannel {
  const dialect = promptDialect({ arguments: EXPLAINED, ...style });
  return {
    type: 'commands',
    path,
    extension,
    dialect,
    ...(style.arguments ? {} : { flat: true, lacksArguments: true }),
  };
}

export function subagents(path: string, style: PromptStyle, extension = '.md'): PromptChannel {
  return {
    type: 'subagents',
    path,
    extension,
    flat: true,
    dialect: promptDialect({ isNamed: true, ...style }),
  };
}

export const reading = (...channels: Channel[]): Read[] => channels.map((channel) => ({ channel }));

export const borrowing = (...channels: Channel[]): Read[] =>
  channels.map((channel) => ({ channel, borrowed: true }));

export const secondHand = (...channels: Channel[]): Read[] =>
  channels.map((channel) => ({ channel, evidence: 'second-hand' }));

/**
 * Fallbacks for an agent that reads only the first existing one of `paths`. We write `paths[0]`, so the agent gets
 * exactly its own rules.
 */
export function firstOf(...paths: string[]): FallbackRead[] {
  return paths.slice(1).map((path, index) => ({ path, unless: paths.slice(0, index + 1) }));
}

export const NO_MODEL_INVOCATION: ManualSpelling = { keys: { 'disable-model-invocation': true } };

type Files = string | Store['files'];

const filesOf = (files: Files): Store['files'] => (typeof files === 'string' ? [files] : files);

export const mcp = (files: Files, style?: ServerStyle): Store => ({
  kind: 'mcp',
  files: filesOf(files),
  dialect: mcpDialect(style),
});

export const ignore = (file: string): Store => ({ kind: 'ignore', files: [file], dialect: ignoreFile });

export const settings = (files: Files): Store => ({
  kind: 'settings',
  files: filesOf(files),
  dialect: nativeSettings,
});

export const hooks = (file: string, style: HookStyle): Store => ({
  kind: 'hook',
  files: [file],
  dialect: hookDialect(style),
});

export const permissions = (files: Files, dialect: Store['dialect']): Store => ({
  kind: 'permissions',
  files: filesOf(files),
  dialect,
});

export const denials = (files: Files, dialect: PermissionDialect): Store => ({
  kind: 'ignore',
  files: filesOf(files),
  dialect: ignoreByDenying(dialect),
});

export const own = (...stores: Store[]): StoreRead[] => stores.map((store) => ({ store }));

export const fromDocs = (...stores: Store[]): StoreRead[] =>
  stores.map((store) => ({ store, evidence: 'docs' }));

export const atSecondHand = (...stores: Store[]): StoreRead[] =>
  stores.map((store) => ({ store, evidence: 'second-hand' }));

export const same = (...paths: string[]): Record<string, string> =>
  Object.fromEntries(paths.map((path) => [path, path]));

export const ONLY_INDEX: Gap = {
  severity: 'warning',
  text: 'cannot enforce it, and only leaves those files out of searches.',
};
