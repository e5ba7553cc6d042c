import { isKeys, keysOf, keysWhere, valueAt, withoutEmpty } from '../../formats/yaml';
import { ROOT_VARIABLE, TRANSPORTS, VARIABLE, type ServerSpec, type Transport } from '../../model/entries';
import type { Keys, Server } from '../../model/item';
import { listOf } from '../../model/phrases';
import type { Gap, Native, Spelled, StoreDialect, Unread } from '../types';
import { textOf } from './common';

/** How one agent spells an MCP server. */
export interface ServerStyle {
  key?: string[];
  /** The servers are a list, and each says its name. */
  isList?: true;
  /** The agent's transports, each with its word for `type`. An empty word is not written. */
  types?: Partial<Record<Transport, string>>;
  /** The agent's names for our keys, where they differ. If `cwd` is absent, the agent cannot set a working folder. */
  names?: Partial<Record<'type' | 'env' | 'headers' | 'cwd' | 'http' | 'sse', string>>;
  /** The program and its arguments are one list. */
  hasCommandList?: true;
  /** What stands before and after a variable's name. Absent when the agent expands none, or we do not know how. */
  variable?: [before: string, after: string];
  hasDefaults?: true;
  /** A server's name may have letters, digits, `-` and `_` only. */
  needsPlainNames?: true;
  hasRootVariable?: true;
  /** The agent expands no variables, but has keys that name them, such as `env_vars`. */
  namesVariables?: true;
  /** Text that the agent would run or expand, and that has no escape. */
  evaluates?: RegExp;
}

const ALL_TYPES = { stdio: '', http: 'http', sse: 'sse' };
const ONLY_VARIABLE = /^\$\{(\w+)(?::-[^}]*)?\}$/;

export function mcpDialect(style: ServerStyle = {}): StoreDialect<Server> {
  const { key = ['mcpServers'], isList } = style;
  return {
    write: (item, own) => write(style, key, item, own),
    read(data) {
      const all = valueAt(data, key);
      const named = isList
        ? [all ?? []].flat().map((value) => [textOf(keysOf(value).name), value] as const)
        : Object.entries(keysOf(all));
      return named.map(([name, value]) => {
        const setting = isList ? { key, label: name, value } : { key: [...key, name], value };
        return read(style, name, value, setting);
      });
    },
  };
}

function stringsOf({ command = '', args, env, cwd = '', url = '', headers }: ServerSpec): string[] {
  return [command, ...args, ...Object.values(env), cwd, url, ...Object.values(headers)];
}

export function variablesOf(server: ServerSpec): { name: string; hasDefault: boolean }[] {
  return stringsOf(server)
    .flatMap((text) => [...text.matchAll(VARIABLE)])
    .map(([found, name = '']) => ({ name, hasDefault: found.includes(':-') }))
    .filter(({ name }) => name !== ROOT_VARIABLE);
}

export function plainServerName(name: string): string {
  return name.replace(/[^\w-]+/g, '-').replace(/^-|-$/g, '') || 'server';
}

function write(style: ServerStyle, key: string[], item: Server, own: Keys): Spelled {
  const { types = ALL_TYPES, names = {}, variable } = style;
  const leftOut = (cause: string): Spelled => ({
    gaps: [{ severity: 'warning', text: `cannot ${cause}, so the server is left out there.` }],
  });
  const { server, more, gaps } = variable
    ? { server: item.server, more: {}, gaps: [] }
    : withoutVariables(style, item.server);
  const { transport, command, args, env, cwd, url, headers } = server;
  const stuck = variable ? [] : variablesOf(server).map(({ name }) => `\${${name}}`);
  const type = types[transport];
  if (type === undefined) return leftOut(`use the ${transport} transport`);
  if (stuck.length > 0) return leftOut(`fill in ${listOf([...new Set(stuck)])} in that place`);
  if (stringsOf(server).some((text) => style.evaluates?.test(text))) {
    return leftOut('take its text without evaluating it');
  }
  if (!style.hasDefaults && variablesOf(item.server).some(({ hasDefault }) => hasDefault)) {
    gaps.push({ severity: 'warning', text: 'cannot give a variable a default, so it has to be set.' });
  }
  if (cwd && !names.cwd) {
    gaps.push({
      severity: 'warning',
      text: 'cannot set "cwd", so the server starts in the project folder.',
      breaks: /^(\.|\$\{workspaceFolder\})\/?$/.test(cwd) ? undefined : true,
    });
  }

  const name = style.needsPlainNames ? plainServerName(item.name) : item.name;
  if (name !== item.name) {
    gaps.push({ severity: 'info', text: `cannot take that name, so there it is "${name}".` });
  }
  const value = withoutEmpty({
    name: style.isList && name,
    [names.type ?? 'type']: type || undefined,
    ...(style.hasCommandList ? { command: command && [command, ...args] } : { command, args }),
    [names.env ?? 'env']: env,
    ...(names.cwd && { [names.cwd]: cwd }),
    [(transport === 'stdio' ? undefined : names[transport]) ?? 'url']: url,
    [names.headers ?? 'headers']: headers,
    ...more,
  });
  const all = { ...keysOf(mapStrings(value, (text) => spellVariables(style, text))), ...own };
  const spelled = keysWhere(all, (_key, each) => each !== null);
  return {
    settings: [style.isList ? { key, label: name, value: spelled } : { key: [...key, name], value: spelled }],
    gaps,
  };
}

function spellVariables(
  { variable: [before, after] = ['', ''], hasDefaults, hasRootVariable }: ServerStyle,
  text: string,
): string {
  return text.replace(VARIABLE, (found, name: string) => {
    // Agents start a server in the project folder.
    if (name === ROOT_VARIABLE) return hasRootVariable ? found : '.';
    return hasDefaults ? found : before + name + after;
  });
}

/** Takes out the variables that reach the server without being written into a value. */
function withoutVariables(
  { namesVariables }: ServerStyle,
  server: ServerSpec,
): { server: ServerSpec; more: Keys; gaps: Gap[] } {
  const inEnv = (value: string): string[] =>
    variablesOf({ ...server, command: value, args: [], env: {}, cwd: '', url: '', headers: {} }).map(
      ({ name }) => name,
    );
  const forwarded = new Set<string>();
  const env = new Map<string, string>();
  const renamed: string[] = [];
  for (const [name, value] of Object.entries(server.env)) {
    if (inEnv(value).length === 0) env.set(name, value);
    else forwarded.add(name);
    if (!env.has(name) && ONLY_VARIABLE.exec(value)?.[1] !== name) renamed.push(name);
  }
  const text = `cannot build ${listOf(renamed)} from other variables. Set it under that very name in your environment.`;
  const gaps: Gap[] = renamed.length > 0 ? [{ severity: 'warning', text }] : [];
  const plain = { ...server, env: Object.fromEntries(env) };
  if (!namesVariables) return { server: plain, more: {}, gaps };

  const headers = Object.entries(server.headers).map(([name, value]) => ({
    name,
    value,
    whole: ONLY_VARIABLE.exec(value)?.[1],
    bearer: /^authorization: bearer /i.test(`${name}: ${value}`)
      ? ONLY_VARIABLE.exec(value.slice(7))?.[1]
      : undefined,
  }));
  const literal = headers.filter(({ whole, bearer }) => !whole && !bearer);
  const more = {
    env_vars: [...forwarded],
    bearer_token_env_var: headers.find(({ bearer }) => bearer)?.bearer,
    env_http_headers: Object.fromEntries(
      headers.flatMap(({ name, whole }) => (whole ? [[name, whole]] : [])),
    ),
  };
  return {
    server: { ...plain, headers: Object.fromEntries(literal.map(({ name, value }) => [name, value])) },
    more,
    gaps,
  };
}

function mapStrings(value: unknown, map: (text: string) => string): unknown {
  if (typeof value === 'string') return map(value);
  if (Array.isArray(value)) return value.map((member) => mapStrings(member, map));
  return isKeys(value)
    ? Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, mapStrings(inner, map)]))
    : value;
}

/** People copy servers between agents, so every spelling of a variable is understood in every file. */
function inOurWords(text: string): string {
  return text
    .replace(
      /\$?\{env:(\w+)\}|\$\{\{ *secrets\.(\w+) *\}\}|^\$([A-Z_][A-Z\d_]*)$/g,
      (_found, ...names: (string | undefined)[]) => `\${${names[0] ?? names[1] ?? names[2] ?? ''}}`,
    )
    .replace(/^(Bearer )\$([A-Z_][A-Z\d_]*)$/, '$1${$2}')
    .replaceAll('${userHome}', '${HOME}');
}

function read(style: ServerStyle, name: string, value: unknown, setting: Native['setting']): Native | Unread {
  const { names = {} } = style;
  const rest = new Map(Object.entries(keysOf(value)));
  const take = (...keys: (string | undefined)[]): unknown => {
    const key = keys.find((each) => each !== undefined && rest.has(each)) ?? '';
    const taken = rest.get(key);
    rest.delete(key);
    return mapStrings(taken, inOurWords);
  };
  const asVariables = (pairs: [string, unknown][]): Keys =>
    Object.fromEntries(pairs.map(([key, variable]) => [key, `\${${textOf(variable)}}`]));

  const isSseKey = names.http !== undefined && names.sse === undefined && rest.has('url');
  const word = textOf(take(names.type ?? 'type')).replace(/^streamable.?http$/i, 'http');
  const [command, ...leading] = [take('command')].flat();
  const url = take(names.http, 'url', 'httpUrl', 'serverUrl');
  const transport = TRANSPORTS.find((each) => each === word) ?? (isSseKey ? 'sse' : undefined);
  const bearer = style.namesVariables && take('bearer_token_env_var');
  const forwarded = style.namesVariables ? [take('env_vars') ?? []].flat() : [];
  const enabled = take('enabled');
  const disabled = take('disabled');
  const fields = withoutEmpty({
    enabled: enabled === false || disabled === true ? false : undefined,
    command,
    args: [...leading, ...[take('args') ?? []].flat()],
    env: {
      ...keysOf(take(names.env ?? 'env')),
      ...asVariables(forwarded.map((each) => [textOf(each), each])),
    },
    cwd: take(names.cwd),
    url,
    headers: {
      ...keysOf(take(names.headers ?? 'headers')),
      ...(style.namesVariables && asVariables(Object.entries(keysOf(take('env_http_headers'))))),
      ...(bearer ? { Authorization: `Bearer \${${textOf(bearer)}}` } : {}),
    },
    transport: transport === 'sse' ? transport : undefined,
  });
  const foreign = /\$?\{(input|file|config|command):[^}]*\}/.exec(JSON.stringify(value))?.[0];
  if (foreign) return { name, setting, reason: `No other agent can fill in ${foreign}.` };
  if (word === 'ws' || (!command && !url)) {
    return { name, setting, reason: 'It has no command, and no URL for HTTP.' };
  }
  return {
    name,
    fields,
    own: keysWhere(Object.fromEntries(rest), (key) => !(style.isList && key === 'name')),
    setting,
  };
}

export const DOLLAR: ServerStyle = { variable: ['${', '}'] };

export const EDITOR: ServerStyle = { variable: ['${env:', '}'], hasRootVariable: true };

export const TYPED = { stdio: 'stdio', http: 'http', sse: 'sse' };

export const UNTYPED = { stdio: '', http: '', sse: '' };
