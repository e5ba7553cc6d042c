import type { ProjectState } from './protocol';
import type { FileReport, ItemReport, Report } from './report';

// A large report takes long to copy from thread to thread. So its `items` and `files` travel as deltas against the
// last report, each small enough to read quickly, and the rest of the report follows them.

export type Lists = Pick<Report, 'items' | 'files'>;
/** A row, or the place of a run of rows in the old list. */
type Piece<Row> = Row | [start: number, end: number];

export interface ReportDelta {
  items?: Piece<ItemReport>[];
  files?: Piece<FileReport>[];
}

const PIECES_PER_DELTA = 500;
const NO_LISTS: Lists = { items: [], files: [] };

export function listsOf(state: ProjectState | undefined): Lists {
  return state?.status === 'ready' ? state.report : NO_LISTS;
}

export function withLists<State extends ProjectState>(
  state: State,
  { items, files }: Lists = NO_LISTS,
): State {
  return state.status === 'ready' ? { ...state, report: { ...state.report, items, files } } : state;
}

/** The deltas that turn `old` into `now`. A row counts as unchanged only if it is the same object in both. */
export function deltasOf(old: Lists, now: Lists): ReportDelta[] {
  const batches = <Row extends object>(before: Row[], after: Row[]): Piece<Row>[][] => {
    const placeOf = finderIn(before);
    let next = 0;
    const pieces: Piece<Row>[] = [];
    for (const row of after) {
      const last = pieces.at(-1);
      const place = before[next] === row ? next : placeOf(row);
      if (Array.isArray(last) && last[1] === place) last[1]++;
      else pieces.push(place === undefined ? row : [place, place + 1]);
      if (place !== undefined) next = place + 1;
    }
    return Array.from({ length: Math.ceil(pieces.length / PIECES_PER_DELTA) }, (_none, index) =>
      pieces.slice(index * PIECES_PER_DELTA, (index + 1) * PIECES_PER_DELTA),
    );
  };
  return [
    ...batches(old.items, now.items).map((items) => ({ items })),
    ...batches(old.files, now.files).map((files) => ({ files })),
  ];
}

/** Finds the position of a row. A few searches are quicker than building an index, so the index is built late. */
function finderIn<Row>(rows: Row[]): (row: Row) => number | undefined {
  let searchesLeft = 50;
  let places: Map<Row, number> | undefined;
  return (row) => {
    if (searchesLeft-- <= 0) return (places ??= new Map(rows.map((each, index) => [each, index]))).get(row);
    const place = rows.indexOf(row);
    return place < 0 ? undefined : place;
  };
}

export function applyDeltas(old: Lists, deltas: ReportDelta[]): Lists {
  const joined = <Row extends object>(before: Row[], pieces: Piece<Row>[]): Row[] => {
    // `flatMap` takes many times as long over long runs.
    const rows: Row[] = [];
    for (const piece of pieces) {
      for (const row of Array.isArray(piece) ? before.slice(piece[0], piece[1]) : [piece]) rows.push(row);
    }
    return rows;
  };
  return {
    items: joined(
      old.items,
      deltas.flatMap(({ items = [] }) => items),
    ),
    files: joined(
      old.files,
      deltas.flatMap(({ files = [] }) => files),
    ),
  };
}
