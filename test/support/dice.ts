import { createHash } from 'node:crypto';

/** Random choices that depend on the seed alone, so that a failing case can be run again by its number. */
export class Dice {
  private rolls = 0;

  constructor(private readonly seed: string) {}

  private roll() {
    return createHash('sha1').update(`${this.seed} ${this.rolls++}`).digest().readUInt32BE() / 2 ** 32;
  }

  chance(probability: number) {
    return this.roll() < probability;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[Math.floor(this.roll() * choices.length)];
  }

  shuffled<T>(all: readonly T[]): T[] {
    const ranked = all.map((each) => ({ each, rank: this.roll() }));
    return ranked.sort((a, b) => a.rank - b.rank).map(({ each }) => each);
  }

  /** Between `least` and `most` of the choices, in any order. */
  some<T>(choices: readonly T[], least: number, most: number): T[] {
    return this.shuffled(choices).slice(0, least + Math.floor(this.roll() * (most - least + 1)));
  }
}
