// Results that are made from what the disk says, and hold for as long as it says the same. disk-memory.ts reports
// each answer here, so nobody has to list what a result depends on.

/** What the disk has said about one path. */
export interface Fact {
  /** Asks again if that is due, and gives a number that differs after any change. */
  versionNow(): number;
}

interface Grounds {
  facts: Fact[];
  versions: number[];
  isSure: boolean;
}

let gathering: Grounds | undefined;
/** While this stays the same, so does every fact. Undefined when the disk is asked every time. */
let moment: object | undefined;

export function setMoment(next: object | undefined): void {
  moment = next;
}

export function dependOn(fact: Fact, version: number): void {
  gathering?.facts.push(fact);
  gathering?.versions.push(version);
}

/** For what no fact holds, such as where a link leads. The results that are being made are then not kept. */
export function dependOnUnknown(): void {
  if (gathering) gathering.isSure = false;
}

/** `make` may depend on the disk and on constants alone, and nobody may change its result. */
export function untilTouched<Result>(make: () => Result): () => Result {
  let last: (Grounds & { result: Result; heldAt?: object }) | undefined;
  return () => {
    if (!moment) return make();
    if (!last?.isSure || (last.heldAt !== moment && !stillHold(last))) last = gather(make);
    last.heldAt = moment;
    if (gathering) passOn(last, gathering);
    return last.result;
  };
}

function stillHold({ facts, versions }: Grounds): boolean {
  return facts.every((fact, index) => fact.versionNow() === versions[index]);
}

function gather<Result>(make: () => Result): Grounds & { result: Result; heldAt?: object } {
  const outer = gathering;
  const own: Grounds = (gathering = { facts: [], versions: [], isSure: true });
  try {
    const result = make();
    return { facts: own.facts, versions: own.versions, isSure: own.isSure, result, heldAt: undefined };
  } catch (error) {
    // The caller may turn this into a result of its own.
    if (outer) outer.isSure = false;
    throw error;
  } finally {
    gathering = outer;
  }
}

function passOn(inner: Grounds, outer: Grounds): void {
  for (const fact of inner.facts) outer.facts.push(fact);
  for (const version of inner.versions) outer.versions.push(version);
  outer.isSure &&= inner.isSure;
}
