export interface ListEntry {
  name: string;
  priceInCents: number;
}

export function totalInCents(entries: ListEntry[]): number {
  return entries.reduce((sum, entry) => sum + entry.priceInCents, 0);
}
