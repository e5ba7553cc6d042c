import { isKeys } from '../formats/yaml';
import { VARIABLE } from '../model/entries';

/** Credentials that their issuers give a known shape. */
export const KNOWN_TOKEN = new RegExp(
  [
    /gh[pousr]_[A-Za-z0-9]{20,}|github_pat_\w{20,}|glpat-[\w-]{16,}/,
    /sk-(?=[\w-]*\d)(?=[\w-]*[A-Z]|[a-z0-9]{20})[\w-]{20,}|[sr]k_live_\w{16,}/,
    /xox[abprs]-[\w-]{10,}|A[KS]IA[0-9A-Z]{16}|AIza[\w-]{35}|npm_[A-Za-z0-9]{36}|hf_[A-Za-z]{30,}/,
    /eyJ[\w-]{8,}\.eyJ[\w-]{8,}\.[\w-]{8,}/,
  ]
    .map(({ source }) => `(?<![\\w-])(?:${source})`)
    .join('|'),
  'g',
);

const SECRET_NAME =
  /(TOKEN|SECRET|PASSWORD|PASSWD|APIKEY|(API|ACCESS|SECRET|PRIVATE|LICENSE|AUTH)_KEY|(^|_)(PASS|PWD|PAT|AUTHORIZATION|COOKIE))$/;
/** Names that as often label a mode, a file or an id, so the value has to look random too. */
const VAGUE_NAME = /(^|_)(AUTH|CREDENTIALS?|(?<!PUBLIC_)KEY)$/;
const LOOKS_RANDOM = /^(?=.*\d)(?=.*[a-z])[\w+/=-]{16,}$/i;
/** Values that are no secret: a switch, a file, a variable, or a reference into a vault. */
const HARMLESS =
  /^(true|false|none|disabled|enabled|required|[a-z]+:\/\/.*|[.~]*\/.*|[a-z]:\\.*|\S+\.(json|pem|key|txt|env|ya?ml|[cm]?js|py)|%\w+%|-.*)$|[$*]|\{\w+:/i;

const variableName = (words: string): string =>
  words
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .toUpperCase()
    .replace(/[^A-Z0-9]+/g, '_')
    .replace(/^_|_$/g, '')
    .replace(/^\d/, '_$&');

function isSecret(label: string, value: string): boolean {
  const name = variableName(label);
  const isBase64 = /^(?=.*\d)(?=.*[A-Z])[A-Za-z\d+/]{40}$/.test(value);
  if (value.length < 6 || name.startsWith('NO_') || (HARMLESS.test(value) && !isBase64)) return false;
  return SECRET_NAME.test(name) || (VAGUE_NAME.test(name) && LOOKS_RANDOM.test(value));
}

interface Secret {
  /** The key path of the secret, such as `['env', 'TOKEN']`. */
  key: (string | number)[];
  /** The name of the variable that stands in for the secret. */
  variable: string;
}

const NAMED_VALUE =
  /(?<![\w-])(-{0,2}([\w-]+)\\?["']?(?:=|:(?!\/\/)) *\\?["']?(?:Bearer |Basic )?|--([\w-]+) )([^&\s;,"'\\)]+)/g;

/** `hide` gets a secret and the words that name it, and returns the name of a variable. */
function scrubText(text: string, label: string, hide: (secret: string, words: string) => string): string {
  const inPlace = (secret: string, words: string): string =>
    `\${${hide(secret, /^authorization$/i.test(words) ? 'token' : words)}}`;
  return text
    .replace(VARIABLE, (found, variable: string, fallback = '') => {
      // A default is written into every agent's file, so it is as exposed as a literal.
      const value = String(fallback);
      return value.search(KNOWN_TOKEN) >= 0 || isSecret(variable, value) ? inPlace(value, variable) : found;
    })
    .replace(/^((?:Bearer|Basic|Token) +|)(\S+)$/i, (found, scheme: string, value: string) =>
      isSecret(label, value) ? scheme + inPlace(value, label) : found,
    )
    .replace(NAMED_VALUE, (found, start: string, name: string | undefined, flag: string, value: string) =>
      isSecret(name ?? flag, value) ? start + inPlace(value, name ?? flag) : found,
    )
    .replace(
      /(:\/\/[^/:@\s]*:)([^/@\s$]+)(?=@)/g,
      (_found, start: string, password: string) => start + inPlace(password, 'password'),
    )
    .replace(KNOWN_TOKEN, (secret) => inPlace(secret, 'token'));
}

/**
 * The data with a variable in place of each literal secret, and where those were. `variables` has the secret of each
 * variable so far, so that two secrets never come to share one.
 */
export function withoutSecrets<Data>(
  data: Data,
  owner = '',
  variables = new Map<string, string>(),
): { data: Data; secrets: Secret[] } {
  const secrets: Secret[] = [];
  const scrub = (value: unknown, key: Secret['key'], label: string): unknown => {
    if (Array.isArray(value)) {
      return value.map((member, index) =>
        scrub(member, [...key, index], /^--?([\w-]+)$/.exec(String(value[index - 1]))?.[1] ?? ''),
      );
    }
    if (isKeys(value)) {
      return Object.fromEntries(
        Object.entries(value).map(([name, inner]) => [name, scrub(inner, [...key, name], name)]),
      );
    }
    if (typeof value !== 'string') return value;
    return scrubText(value, label, (secret, words) => {
      const plain = variableName(words);
      const long = variableName(`${owner} ${words}`);
      const wishes = [
        ...(key.includes('env') && words === label ? [plain] : []),
        long,
        `${long}_${variables.size + 1}`,
      ];
      const variable = wishes.find((wish) => (variables.get(wish) ?? secret) === secret) ?? long;
      variables.set(variable, secret);
      secrets.push({ key, variable });
      return variable;
    });
  };
  return { data: scrub(data, [], '') as Data, secrets };
}

export const secretsIn = (data: unknown, owner = ''): Secret[] => withoutSecrets(data, owner).secrets;
