// Every path in the core is relative to the workspace root and uses forward slashes.

export const SOURCE_FOLDER = '.ruledeck';
export const CONFIG_FILE = `${SOURCE_FOLDER}/config.yaml`;
export const LOCAL_FILE = `${SOURCE_FOLDER}/local.yaml`;
export const LOCK_FILE = `${SOURCE_FOLDER}/lock`;
export const PACKS_FOLDER = `${SOURCE_FOLDER}/packs`;
export const PRIVATE_FOLDER = `${SOURCE_FOLDER}/.local`;
export const SKILL_FILE = 'SKILL.md';
/** Installed dependencies belong to one machine, and can be huge. */
export const DEPENDENCY_FOLDERS = ['node_modules', '.venv'];
export const TEMPORARY_ENDING = '.ruledeck-tmp';

export function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

export function baseOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function joinPath(folder: string, path: string): string {
  return folder ? `${folder}/${path}` : path;
}

/** True for `folder` itself and for all that is below it. Ids nest in the same way. */
export function isUnder(path: string, folder: string): boolean {
  return path.startsWith(folder) && (path.length === folder.length || path[folder.length] === '/');
}

/** The folders above `path`, outermost first, without the root. */
export function foldersAbove(path: string): string[] {
  const parent = parentOf(path);
  return parent ? [...foldersAbove(parent), parent] : [];
}

// Windows drops trailing dots and spaces, and also knows `.git` by its short name.
const FORBIDDEN_SEGMENT = /(^|\/)([. ]*|\.git[. ]*|git~1)(\/|$)/i;

/** The paths in a home folder that hold keys, or the agents' logins and conversations. */
const PRIVATE_TO_OTHERS = new RegExp(
  `^\\.(${[
    'ssh|gnupg|netrc|git-credentials|aws/(credentials|sso)|local/share/opencode|cline/data',
    'claude\\.json|claude/(\\.credentials\\.json|history\\.jsonl|projects)',
    'codex/(auth\\.json|history\\.jsonl|sessions)',
    '(gemini|qwen)/(oauth_creds\\.json|\\.env|tmp|projects)',
    'copilot/(config\\.json|session-state)|continue/(\\.env|auth\\.json|sessions)',
  ].join('|')})(/|$)`,
  'i',
);

const UNSAFE_CHARACTER = /^[a-zA-Z]:|[^ -[\]-~\xA0-\uFFFF]/;

/** False for a path that could leave the workspace, enter `.git`, reach credentials or break a line of the lock. */
export function isSafePath(path: string): boolean {
  return !FORBIDDEN_SEGMENT.test(path) && !PRIVATE_TO_OTHERS.test(path) && !UNSAFE_CHARACTER.test(path);
}

/** Two paths with the same key are one file on macOS and Windows. */
export function diskKey(path: string): string {
  return path.normalize('NFC').toLowerCase();
}

/** Compares by code unit, so that the order does not depend on the locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Whether a system, editor or interpreter left the file behind. Junk differs between machines, so is never copied. */
export function isJunk(name: string): boolean {
  return (
    /^(\.git|\.DS_Store|Thumbs\.db|desktop\.ini|__pycache__|\.#.*|\._.*|\..*\.sw[a-p]|.*~)$/.test(name) ||
    name.endsWith(TEMPORARY_ENDING)
  );
}
