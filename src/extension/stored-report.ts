import type { Dependency } from '../io/cache/cached-path';
import { ResultCache } from '../io/cache/result-cache';
import type { ProjectState } from '../model/protocol';
import type { Report } from '../model/report';
import { applyDeltas, deltasOf, listsOf, withLists, type ReportDelta } from '../model/report-delta';

// The editor's last report on a project, in a ResultCache. It fills the panel before the pipeline has even loaded.

/** `file` is in the editor's own storage, where nothing arrives by git. `build` tells this Ruledeck from any other. */
export interface ReportFile {
  file: string;
  build: string;
}

/** The state without its lists comes first, and then their deltas from empty lists. */
type Chunk = { state: ProjectState } | { delta: ReportDelta };

export function storeReport(
  folder: string,
  { file, build }: ReportFile,
  report: Report,
  dependencies: Dependency[],
): void {
  const state: ProjectState = { status: 'ready', report };
  const deltas = deltasOf(listsOf(undefined), report).map((delta) => ({ delta }));
  new ResultCache<Chunk>(folder, file, build).write([{ state: withLists(state) }, ...deltas], dependencies);
}

/** The stored state, or undefined in any doubt, which leaves the answer to a full run. */
export async function readStoredReport(
  folder: string,
  { file, build }: ReportFile,
): Promise<ProjectState | undefined> {
  const [first, ...rest] = (await new ResultCache<Chunk>(folder, file, build).read()) ?? [];
  const deltas = rest.flatMap((chunk) => ('delta' in chunk ? chunk.delta : []));
  return first && 'state' in first
    ? withLists(first.state, applyDeltas(listsOf(undefined), deltas))
    : undefined;
}
