// Results of pure functions, valid while the arguments are the same objects.

interface Slot {
  inputs: unknown[];
  result: unknown;
}

/** Holds the results of all memoized functions, one table a function. */
export interface Memo {
  readonly byObject?: Map<object, WeakMap<object, Slot>>;
  readonly byText?: Map<object, Map<string, unknown>>;
}

/** A memo that caches nothing, for a run that meets each argument once and would gain nothing from a cache. */
export const NO_MEMO: Memo = {};

export function createMemo(): Memo {
  return { byObject: new Map(), byText: new Map() };
}

type Memoized<Result> = (memo: Memo, subject: object, inputs: unknown[], make: () => Result) => Result;

/**
 * Returns a function that gives the last result of `make` again while `subject` and `inputs` are the same
 * objects. So `make` may depend on nothing else, and nobody may change its result.
 */
export function memoize<Result>(): Memoized<Result> {
  const memoized: Memoized<Result> = ({ byObject }, subject, inputs, make) => {
    if (!byObject) return make();
    let table = byObject.get(memoized);
    if (!table) byObject.set(memoized, (table = new WeakMap()));
    const last = table.get(subject);
    if (last && areSame(last.inputs, inputs)) return last.result as Result;
    const result = make();
    table.set(subject, { inputs, result });
    return result;
  };
  return memoized;
}

function areSame(a: unknown[], b: unknown[]): boolean {
  return a.length === b.length && a.every((input, index) => input === b[index]);
}

/** A string cannot be held weakly, so a table of texts is emptied when it reaches this size. */
const MAX_TEXTS = 50_000;

/** `memoize` for a function of one text. */
export function memoizeByText<Result>(make: (text: string) => Result): (memo: Memo, text: string) => Result {
  return ({ byText }, text) => {
    if (!byText) return make(text);
    let table = byText.get(make);
    if (!table || table.size >= MAX_TEXTS) byText.set(make, (table = new Map<string, unknown>()));
    let result = table.get(text);
    if (result === undefined) table.set(text, (result = make(text)));
    return result as Result;
  };
}

/** Caches the result of `make` for each path, for as long as the caller holds on to the returned function. */
export function once<Result>(make: (path: string) => Result): (path: string) => Result {
  const known = new Map<string, Result>();
  return (path) => {
    const result = known.get(path);
    if (result !== undefined || known.has(path)) return result as Result;
    const made = make(path);
    known.set(path, made);
    return made;
  };
}
