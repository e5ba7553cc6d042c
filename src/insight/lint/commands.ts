import { syntaxOf } from '../../formats/settings/syntax';
import { keysOf } from '../../formats/yaml';
import { baseOf, isUnder, parentOf } from '../../model/paths';
import { nearestWord } from '../../model/phrases';
import { unlessBadInput, type Problem } from '../../model/problem';
import { changeTo, finding, type Codebase, type Document } from './document';
import { spansIn, type Line, type Snippet } from './lines';

// Checks the commands in a text against what the project defines. Nothing is ever run.

const LOCK_FILES: Record<string, string> = {
  'package-lock.json': 'npm',
  'npm-shrinkwrap.json': 'npm',
  'pnpm-lock.yaml': 'pnpm',
  'yarn.lock': 'yarn',
  'bun.lock': 'bun',
  'bun.lockb': 'bun',
};

const SHELLS = ['', 'sh', 'bash', 'shell', 'zsh', 'console', 'powershell', 'terminal'];
const START = String.raw`(?:^\s*(?:\$ )?|[;&|(]\s*)(?:[A-Z_]+=\S+ )*`;
const NAME = String.raw`(?<it>\w[\w:.-]*\w|\w)(?=$|[\s;&|)]|[.,](?:\s|$))`;
const FLAGS = String.raw`(?: +(?:-s|--silent|-r|--recursive|-w|(?:--filter|-F|-C|--cwd|--prefix|--workspace)[ =]\S+))*`;
const SCRIPT = new RegExp(
  String.raw`(?<![\w./-])(?<manager>npm|pnpm|yarn|bun)${FLAGS}(?<run> +run(?:-script)?)?${FLAGS} +${NAME}`,
  'dg',
);
const TARGET = new RegExp(String.raw`${START}(?<tool>make|just)(?: +-[sjkB]\d*)* +${NAME}`, 'dg');
const MANAGER = new RegExp(
  String.raw`(?<![\w./-])(?<it>npm|pnpm|yarn|bun) +(?<verb>install|i|ci|add|run|test|remove|uninstall)\b(?<rest>[^;&|]*)`,
  'dg',
);
/** Names that count as scripts even without `run`. Any other may be a package manager's command, or a program. */
const USUAL_SCRIPT = /:|^(build|dev|lint|format|typecheck|check|test|start|clean|e2e)(-[\w-]+)?$/;
const NEGATED =
  /\b(never|not|no|don't|avoid|instead of|rather than|formerly|e\.g\.|for example|such as|or|equivalent)(?!\w)|❌/i;

interface Definitions {
  /**
   * `scripts`, `make` and `just` are undefined when the project has no such file, or one that we cannot see
   * through.
   */
  scripts?: string[];
  programs: Set<string>;
  make?: string[];
  just?: string[];
  /** The folder of each lock file, with its package manager. */
  locks: { folder: string; manager: string; name: string }[];
}

const DEFINING_FILES = {
  scripts: /^package\.json$/,
  make: /^(GNUm|[Mm])akefile$|\.mk$/,
  just: /^\.?justfile$|\.just$/i,
};

export function definesCommands(path: string): boolean {
  return Object.values(DEFINING_FILES).some((name) => name.test(baseOf(path)));
}

export function definitionsIn({ files, manifests: texts }: Codebase): Definitions {
  const textsOf = (name: RegExp): string[] =>
    [...texts].flatMap(([file, text]) => (name.test(baseOf(file)) ? text : []));
  const manifests = textsOf(DEFINING_FILES.scripts).map((text) =>
    unlessBadInput(() => syntaxOf('.json').read(text)),
  );
  const keysAt = (...keys: string[]): string[] =>
    manifests.flatMap((data) => keys.flatMap((key) => Object.keys(keysOf(data?.[key]))));
  const makefiles = textsOf(DEFINING_FILES.make);
  const justfiles = textsOf(DEFINING_FILES.just);
  const namesIn = (texts: string[], pattern: RegExp, opaque: RegExp): string[] | undefined =>
    texts.length === 0 || texts.some((text) => opaque.test(text))
      ? undefined
      : texts.flatMap((text) =>
          [...text.matchAll(pattern)].flatMap(([, names = '']) => names.trim().split(/\s+/)),
        );
  return {
    scripts: manifests.length > 0 && manifests.every(Boolean) ? keysAt('scripts') : undefined,
    programs: new Set(
      keysAt('dependencies', 'devDependencies', 'bin').flatMap((name) => name.replace('@', '').split('/')),
    ),
    make: namesIn(
      makefiles,
      /^([^\s:=#][^:=#\n]*)::?(?!=)/gm,
      /^(\S*\$[({]\S*|%|\.DEFAULT) *:(?!=)|^-?include +(?![\w./-]+\.mk\s*$)(?!\.env)/m,
    ),
    just: namesIn(justfiles, /^(?:alias +|mod\?? +|@)?([\w-]+)/gm, /^set +fallback/m),
    locks: files.flatMap((file) => {
      const manager = Object.hasOwn(LOCK_FILES, baseOf(file)) ? LOCK_FILES[baseOf(file)] : undefined;
      return manager ? [{ folder: parentOf(file), manager, name: baseOf(file) }] : [];
    }),
  };
}

export function staleCommands(document: Document, defined: Definitions): Problem[] {
  return document.lines.flatMap((line) => {
    if (
      line.isHeader ||
      !SHELLS.includes(line.fence ?? '') ||
      (line.fence === undefined && NEGATED.test(line.prose.text))
    ) {
      return [];
    }
    const code =
      line.fence === undefined ? line.code : [{ ...line, text: line.text.replace(/(^|\s)#.*/, '') }];
    // In prose, only "npm run x" is sure to be a command.
    const prose = line.fence === undefined ? [line.prose] : [];
    return [
      ...code.flatMap((span) => [
        ...missingScripts(document, span, defined),
        ...missingTargets(document, span, defined),
        ...wrongManagers(document, span, line, defined),
      ]),
      ...prose.flatMap((span) => missingScripts(document, span, defined, true)),
    ];
  });
}

function unknownName(
  document: Document,
  code: 'missing-script' | 'missing-target',
  span: Snippet,
  known: string[],
  cause: string,
): Problem[] {
  const isPattern = (name: string): boolean =>
    name.includes('%') &&
    span.text.startsWith(name.split('%')[0] ?? '') &&
    span.text.endsWith(name.split('%')[1] ?? '');
  if (
    known.includes(span.text) ||
    known.some(isPattern) ||
    /^(xxx|foo|name|script|target|command|[A-Z_]+)$|\.[cm]?[jt]sx?$/.test(span.text)
  ) {
    return [];
  }
  const [related, ...others] = known.filter(
    (name) => name.startsWith(`${span.text}:`) || span.text.startsWith(`${name}:`),
  );
  const near = nearestWord(span.text, known) ?? (others.length === 0 ? related : undefined);
  return [
    finding(
      document,
      code,
      span,
      `${cause} "${span.text}". ${near ? `Did you mean "${near}"?` : 'Update the command.'}`,
      changeTo(near),
    ),
  ];
}

function missingScripts(
  document: Document,
  code: Snippet,
  { scripts, programs }: Definitions,
  needsRun = false,
): Problem[] {
  return spansIn(code, SCRIPT).flatMap((span) => {
    const { manager, run } = span.groups;
    const isBuiltIn =
      manager === 'npm'
        ? span.text !== 'test'
        : !USUAL_SCRIPT.test(span.text) || (manager === 'bun' && /^(test|build)$/.test(span.text));
    const mayBeProgram = manager !== 'npm' && (programs.has(span.text) || span.text === 'tsc');
    return !scripts || mayBeProgram || (!run && (needsRun || isBuiltIn))
      ? []
      : unknownName(document, 'missing-script', span, scripts, 'No package.json has a script');
  });
}

function missingTargets(document: Document, code: Snippet, defined: Definitions): Problem[] {
  return spansIn(code, TARGET).flatMap((span) => {
    const [known, file] =
      span.groups.tool === 'make' ? [defined.make, 'Makefile'] : [defined.just, 'justfile'];
    return known && !/^(sure|a|an|the|it)$/.test(span.text)
      ? unknownName(document, 'missing-target', span, known, `No ${file} has a target`)
      : [];
  });
}

function wrongManagers(document: Document, code: Snippet, line: Line, { locks }: Definitions): Problem[] {
  const [lock] = locks
    .filter(({ folder }) => folder === '' || isUnder(document.dir ?? '', folder))
    .sort((a, b) => b.folder.length - a.folder.length);
  return spansIn(code, MANAGER).flatMap((span) => {
    const { verb = '', rest = '' } = span.groups;
    const isUsedSomewhere = locks.some(({ manager }) => manager === span.text);
    // Bun also runs files, and a global install is not about this project.
    if (
      !lock ||
      isUsedSomewhere ||
      /(^| )(-g|--global)\b/.test(rest) ||
      (span.text === 'bun' && !/^(i|install|add)$/.test(verb))
    ) {
      return [];
    }
    if (new RegExp(`\\b${lock.manager}\\b`).test(line.text)) return [];
    const isSameElsewhere = ['run', 'test'].includes(verb) || (verb === 'install' && rest.trim() === '');
    const message = `This project has ${lock.name}, so it uses ${lock.manager}, not ${span.text}. Update the command.`;
    return [
      finding(
        document,
        'wrong-package-manager',
        span,
        message,
        changeTo(isSameElsewhere ? lock.manager : undefined),
      ),
    ];
  });
}
