/** One piece of text that an agent loads. */
export interface ContextEntry {
  path: string;
  line: number;
  /** Null for hand-written text, and for lists that only name items. */
  item: string | null;
  when: 'start' | 'on-demand';
  /** An estimate that counts only the text that is not cut off. */
  tokens: number;
  why: string;
  /** An earlier file from which the agent already has most of this text. */
  duplicateOf?: string;
  /** Set when some or all of the text lies past the agent's limit. */
  cut?: 'partly' | 'wholly';
}

/** How full an agent's always-on context is. */
export interface Load {
  target: string;
  name: string;
  tokens: number;
  /** The limit or budget in tokens, even where the agent sets its limit in bytes. */
  max: number;
  basis: 'limit' | 'budget' | 'default budget';
}

export interface AgentContext extends Load {
  /** The file being worked on, if one was given. */
  file?: string;
  entries: ContextEntry[];
  /** The rules and skills that do not reach the agent here. */
  absent: { item: string; file: string; reason: string }[];
}

export const DEFAULT_BUDGET = 10_000;

export function describeTokens(tokens: number): string {
  return tokens < 1000
    ? String(tokens)
    : `${(tokens / 1000).toFixed(tokens < 100_000 ? 1 : 0).replace(/\.0$/, '')}k`;
}

export function barOf({ tokens, max }: Load, cells = 10): string {
  const full = Math.min(cells, Math.ceil((tokens / max) * cells));
  return '▰'.repeat(full) + '▱'.repeat(cells - full);
}
