import crypto from 'node:crypto';
import { compareText } from '../model/paths';
import { asBuffer, sameBytes } from './text';
import { isKeys } from './yaml';

/** Line ends do not count in text, because git changes them on the way to another system. */
export function hashOf(content: string | Uint8Array): string {
  return typeof content === 'string' ? sha256(content) : hashOfBytes(asBuffer(content));
}

/** Whether two contents have the same hash. Hashing is needed only when one of them has a carriage return. */
export function isSameText(a: Uint8Array, b: Uint8Array): boolean {
  const hasCr = (bytes: Uint8Array): boolean => asBuffer(bytes).includes(13);
  return sameBytes(a, b) || ((hasCr(a) || hasCr(b)) && hashOf(a) === hashOf(b));
}

function hashOfBytes(bytes: Buffer): string {
  const hasLineEnds = bytes.includes(13) && !bytes.includes(0);
  return sha256(
    hasLineEnds ? Buffer.from(bytes.toString('latin1').replaceAll('\r\n', '\n'), 'latin1') : bytes,
  );
}

function sha256(content: string | Uint8Array): string {
  // The one-step form is twice as fast on small texts, and came with Node 20.12.
  const { hash } = crypto as Partial<typeof crypto>;
  return (hash?.('sha256', content) ?? crypto.createHash('sha256').update(content).digest('hex')).slice(
    0,
    20,
  );
}

/** A value as JSON with sorted keys, so that neither key order nor layout counts as a difference. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_key, inner: unknown) =>
    isKeys(inner) ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => compareText(a, b))) : inner,
  );
}

export const hashOfValue = (value: unknown): string => hashOf(canonical(value));
