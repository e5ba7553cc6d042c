import { VARIABLE, type ServerSpec } from '../model/entries';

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
  /(^|_)(TOKEN|SECRET|PASSWORD|PASSWD|PASS|PWD|PAT|AUTH|AUTHORIZATION|COOKIE|CREDENTIALS?|APIKEY|(?<!(?:PUBLIC|PROJECT|SORT|CACHE|PRIMARY)_)KEY)$/;

const variableName = (words: string): string =>
  words
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .toUpperCase()
    .replace(/[^A-Z0-9]+/g, '_')
    .replace(/^_|_$/g, '')
    .replace(/^\d/, '_$&');

export const isSecretName = (name: string): boolean => SECRET_NAME.test(variableName(name));

/** A path to a key file, a switch or a mode is no secret, whatever its name. */
function mayBeSecret(value: string): boolean {
  const isHarmless = /^(true|false|none|oauth2?|basic|bearer|https?:\/\/.*|[.~]*\/.*|\$\w+|-.*)$/i.test(
    value,
  );
  return value.length >= 6 && !isHarmless && !value.includes('${');
}

export interface Secret {
  /** Its key in the server, such as `['env', 'TOKEN']`. */
  key: (string | number)[];
  /** What stands in for it. */
  variable: string;
}

/** The server with a variable in place of each literal secret, and where those were. */
export function withoutSecrets(name: string, server: ServerSpec): { server: ServerSpec; secrets: Secret[] } {
  const secrets: Secret[] = [];
  const variables = new Map<string, string>();
  const scrub = (key: Secret['key'], value: string, label: string, isOwnName = false): string => {
    const hide = (secret: string, words: string): string => {
      const wish = variableName(isOwnName ? label : `${name} ${words}`);
      const isUsed = [...variables.values()].includes(wish);
      const variable = variables.get(secret) ?? (isUsed ? `${wish}_${variables.size + 1}` : wish);
      variables.set(secret, variable);
      secrets.push({ key, variable });
      return `\${${variable}}`;
    };
    const named = (found: string, start: string, words: string, secret: string): string =>
      isSecretName(words) && mayBeSecret(secret)
        ? start + hide(secret, /^authorization$/i.test(words) ? 'token' : words)
        : found;
    return value
      .replace(VARIABLE, (found, variable: string, fallback: string | undefined) =>
        // A default is written into every agent's file, so it is as exposed as a literal.
        fallback && (fallback.search(KNOWN_TOKEN) >= 0 || (isSecretName(variable) && mayBeSecret(fallback)))
          ? (secrets.push({ key, variable }), `\${${variable}}`)
          : found,
      )
      .replace(/^((?:Bearer|Basic|Token) +|)(.*)$/is, (found, scheme: string, secret: string) =>
        named(found, scheme, label, secret),
      )
      .replace(/((?:^-{0,2}|[?&])([\w-]+)(?:=|:(?!\/\/) ?(?:Bearer |Basic )?))([^&\s]+)/g, named)
      .replace(/(:\/\/[^/:@\s]*:)([^/@\s]+)(?=@)/g, (found, start: string, password: string) =>
        password.includes('${') ? found : start + hide(password, 'password'),
      )
      .replace(KNOWN_TOKEN, (secret) => hide(secret, 'token'));
  };

  const scrubMap = (field: 'env' | 'headers'): Record<string, string> =>
    Object.fromEntries(
      Object.entries(server[field]).map(([key, value]) => {
        const isWhole = field === 'env' && !value.includes('://');
        return [key, scrub([field, key], value, key, isWhole)];
      }),
    );
  const flagBefore = (index: number): string => /^--?([\w-]+)$/.exec(server.args[index - 1] ?? '')?.[1] ?? '';
  const scrubbed = {
    ...server,
    env: scrubMap('env'),
    headers: scrubMap('headers'),
    args: server.args.map((value, index) => scrub(['args', index], value, flagBefore(index))),
    url: server.url && scrub(['url'], server.url, ''),
    command: server.command && scrub(['command'], server.command, ''),
  };
  return { server: scrubbed, secrets };
}

/** The keys, at any depth of an agent's own settings, that hold a literal secret. */
export function secretsIn(value: unknown, key: Secret['key'] = []): Secret[] {
  if (typeof value === 'object' && value !== null) {
    return Object.entries(value).flatMap(([name, inner]) => secretsIn(inner, [...key, name]));
  }
  const label = String(key.at(-1) ?? '');
  const isSecret =
    typeof value === 'string' &&
    (value.search(KNOWN_TOKEN) >= 0 || (isSecretName(label) && mayBeSecret(value) && !/^\{\w+:/.test(value)));
  return isSecret ? [{ key, variable: variableName(label) }] : [];
}
