export function Total({ cents }: { cents: number }) {
  return <output aria-label="Total">{(cents / 100).toFixed(2)}</output>;
}
