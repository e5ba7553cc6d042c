import type { Scope } from '../model/config';
import { didYouMean } from '../model/phrases';
import { Failure } from '../model/problem';
import { AGENTS_MD_READERS } from './agents/agents-md';
import { AIDER } from './agents/aider';
import { AMAZON_Q } from './agents/amazon-q';
import { AMP } from './agents/amp';
import { ANTIGRAVITY } from './agents/antigravity';
import { AUGMENT } from './agents/augment';
import { CLAUDE } from './agents/claude';
import { CLINE } from './agents/cline';
import { CODEX } from './agents/codex';
import { CONTINUE } from './agents/continue';
import { COPILOT } from './agents/copilot';
import { CRUSH } from './agents/crush';
import { CURSOR } from './agents/cursor';
import { FACTORY_DROID } from './agents/factory-droid';
import { GEMINI } from './agents/gemini';
import { GOOSE } from './agents/goose';
import { JUNIE } from './agents/junie';
import { KILO } from './agents/kilo';
import { KIRO } from './agents/kiro';
import { MISTRAL_VIBE } from './agents/mistral-vibe';
import { OPENCODE } from './agents/opencode';
import { QWEN } from './agents/qwen';
import { ROO } from './agents/roo';
import { TRAE } from './agents/trae';
import { WARP } from './agents/warp';
import { WINDSURF } from './agents/windsurf';
import { ZED } from './agents/zed';
import type { Channel, Target } from './types';
import { userRecord } from './user-level';

/**
 * All built-in agents. Their order shows in messages and the config, and settles ties between layouts. Add new agents
 * last.
 */
export const TARGETS: Target[] = [
  CLAUDE,
  CODEX,
  CURSOR,
  COPILOT,
  GEMINI,
  CLINE,
  WINDSURF,
  OPENCODE,
  QWEN,
  CONTINUE,
  AGENTS_MD_READERS,
  ROO,
  KILO,
  ZED,
  AIDER,
  AMAZON_Q,
  KIRO,
  JUNIE,
  AUGMENT,
  AMP,
  GOOSE,
  WARP,
  TRAE,
  FACTORY_DROID,
  ANTIGRAVITY,
  CRUSH,
  MISTRAL_VIBE,
];

export const TARGETS_IN: Record<Scope, Target[]> = {
  project: TARGETS,
  user: TARGETS.map(userRecord),
};
export const ALL_RECORDS: Target[] = [...TARGETS, ...TARGETS_IN.user];

export const TARGET_IDS: string[] = TARGETS.map(({ id }) => id);

/** What `init` picks in a project that shows no sign of any agent. */
export const DEFAULT_TARGETS = ['claude', 'codex', 'cursor', 'copilot'];

export function unknownTargetMessage(name: string, known: readonly string[] = TARGET_IDS): string {
  return `"${name}" is not a known agent.${didYouMean(name, known)} Choose from ${known.join(', ')}.`;
}

export function knownTargets(names: string[], known: string[] = TARGET_IDS): string[] {
  const ids = [...new Set(names.map((name) => name.trim().toLowerCase()).filter(Boolean))];
  const unknown = ids.find((id) => !known.includes(id));
  if (unknown) throw new Failure('unusable', unknownTargetMessage(unknown, known));
  return ids;
}

/** The agents that are not switched on, and that a teammate may well be using all the same. */
export function bystandersOf({ targets, scope }: { targets: string[]; scope: Scope }): Target[] {
  return TARGETS_IN[scope].filter(({ id, isWidespread }) => isWidespread && !targets.includes(id));
}

/** The other program under an agent's id that reads `channel`, with the config's key and option for it. */
export function variantReading(
  channel: Channel | undefined,
): { id: string; option: string; name: string } | undefined {
  const all = TARGETS.flatMap(({ id, variants = {} }) =>
    Object.entries(variants).map(([option, variant]) => ({ id, option, ...variant })),
  );
  return all.find(({ reads }) => reads.some((read) => read.channel === channel));
}

/** A custom target goes by its id. */
export function agentName(id: string): string {
  return TARGETS.find((target) => target.id === id)?.name ?? id;
}
