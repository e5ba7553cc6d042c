import type { Problem } from '../../model/problem';
import { KNOWN_TOKEN } from '../../source/secrets';
import { finding, type Document } from './document';
import { spansIn, type Snippet } from './lines';

const TOKEN = new RegExp(KNOWN_TOKEN.source, 'dg');
const PRIVATE_KEY = /(?<it>-----BEGIN [A-Z ]*PRIVATE KEY-----)\s+[A-Za-z\d+/]{40}/dg;
const ASSIGNED =
  /(?:api_?key|secret|token|passw(?:or)?d)\w*["']? *[:=] *["']?(?<it>(?=[\w+/-]*\d)(?=[\w+/-]*[a-z])[\w+/-]{20,}=*)(?![\w.(])/dgi;
const URL_PASSWORD = /:\/\/[\w.-]+:(?<it>(?=[^\s@]*\d)[^\s@/:${<]{10,})@(?!localhost|127\.)/dg;
const PLACEHOLDER =
  /example|x{4}|0{6}|12345|abcde|your|here|placeholder|change_?-?me|dummy|fake|test|sample|redacted|password/i;

export function secrets(document: Document): Problem[] {
  const whole = { start: 0, text: document.text };
  const known = [TOKEN, PRIVATE_KEY]
    .flatMap((pattern) => spansIn(whole, pattern))
    .filter(({ text }) => !/example|x{6}|0{10}/i.test(text));
  const likely = [ASSIGNED, URL_PASSWORD]
    .flatMap((pattern) => spansIn(whole, pattern))
    .filter(({ text }) => !PLACEHOLDER.test(text) && !/^[a-z_/-]+\d?$/i.test(text));
  const spans = new Map([...likely, ...known].map((span) => [span.start, span]));
  // The message never repeats the secret, because it ends up in CI logs.
  const message =
    'This looks like a literal secret, which every agent would get. Revoke it, and name a variable instead.';
  return [...spans.values()].map((span) =>
    finding(document, 'secret', span, message, [{ title: 'Replace with a variable', text: '${SECRET}' }]),
  );
}

const INVISIBLE =
  /(?:[\u00AD\u061C\u180E\u200B-\u200F\u202A-\u202E\u2060-\u2064\u2066-\u2069\uFEFF\u{E0000}-\u{E007F}]|[\u{E0100}-\u{E01EF}]{2,})+/dgu;
const JOINING_SCRIPT =
  /[\p{sc=Arabic}\p{sc=Hebrew}\p{sc=Devanagari}\p{sc=Bengali}\p{sc=Tamil}\p{sc=Telugu}\p{sc=Kannada}\p{sc=Malayalam}\p{sc=Sinhala}\p{sc=Thai}\p{sc=Khmer}]/u;

/** Emoji, flags and several writing systems need a few invisible characters. */
function isNeeded({ start, text }: Snippet, all: string): boolean {
  const before = all.slice(Math.max(0, start - 3), start);
  const after = all.slice(start + text.length, start + text.length + 2);
  if (/^[\u200B-\u200F\u061C]$/.test(text) && JOINING_SCRIPT.test(before + after)) return true;
  if (text === '\u200D') return /^\p{Extended_Pictographic}/u.test(after);
  return before.endsWith('🏴') && /^[\u{E0061}-\u{E007A}]{4,6}\u{E007F}$/u.test(text);
}

export function invisibleCharacters(document: Document): Problem[] {
  return spansIn({ start: 0, text: document.text }, INVISIBLE)
    .filter((span) => !isNeeded(span, document.text))
    .map((span) => {
      const first = (span.text.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
      const message = `An invisible character (U+${first}) stands here. Agents read what you cannot see. Remove it.`;
      return finding(document, 'invisible-unicode', span, message, [
        { title: 'Remove the invisible characters', text: '' },
      ]);
    });
}
