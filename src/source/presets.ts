import { matchesGlobs } from '../formats/globs';
import { markdownFile } from './edit-header';

// Starter rules for `init --preset`. Few and specific: what a model gets wrong unless it is told.

interface Preset {
  description: string;
  globs?: string[];
  lines: string[];
  /** `files` are the project's. `manifests` is the text of its package.json and Cargo.toml files. */
  fits: (files: string[], manifests: string) => boolean;
}

const having =
  (name: RegExp) =>
  (files: string[]): boolean =>
    files.some((file) => name.test(file));

export const PRESETS = {
  typescript: {
    description: 'TypeScript conventions',
    globs: ['**/*.{ts,tsx}'],
    fits: having(/\.tsx?$|(^|\/)tsconfig\.json$/),
    lines: [
      'Fix a type error at its cause. Do not silence it with `any`, `as` or `@ts-ignore`.',
      'Data from outside the program is `unknown` until it has been validated.',
      'Model alternatives as a union with a tag, and let the compiler check that a `switch` covers it.',
      'Await or return every promise.',
      'Leave the compiler options as strict as they are.',
    ],
  },
  python: {
    description: 'Python conventions',
    globs: ['**/*.py'],
    fits: having(/\.py$|(^|\/)pyproject\.toml$/),
    lines: [
      'Annotate the parameters and the result of every public function.',
      'Catch the narrowest exception that can occur, and chain a new one with `raise ... from`.',
      'Open files in a `with` block, and name the encoding.',
      'Pass `subprocess` a list of arguments, never a shell string.',
      "Add a dependency with the project's own tool, so that its lock file follows.",
    ],
  },
  go: {
    description: 'Go conventions',
    globs: ['**/*.go'],
    fits: having(/\.go$|(^|\/)go\.mod$/),
    lines: [
      'Handle every error once: return it wrapped with `%w`, or log it, not both.',
      'A function that waits or does I/O takes a `context.Context` first.',
      'Start a goroutine only where you can say what stops it.',
      'Declare an interface in the package that uses it.',
      'Before you finish, run `gofmt`, `go vet ./...` and `go test -race ./...`.',
    ],
  },
  react: {
    description: 'React conventions',
    globs: ['**/*.{jsx,tsx}'],
    fits: (_files, manifests) => /"react"\s*:/.test(manifests),
    lines: [
      'Compute what follows from props and state while rendering. An effect is for systems outside React.',
      'An effect that subscribes or fetches cleans up, and lists all of its dependencies.',
      'Key list entries by a stable id, not by position.',
      'Use the native element for a control, and give each one a label.',
      'Tests find elements by role and name.',
    ],
  },
  monorepo: {
    description: 'Working across packages',
    fits: (files, manifests) =>
      having(/^(pnpm-workspace\.yaml|go\.work|(lerna|nx|turbo)\.json)$/)(files) ||
      /"workspaces"\s*:|^\[workspace\]/m.test(manifests),
    lines: [
      'Import another package by its name and public entry point, never by a relative path.',
      'Add a dependency to the package that uses it, not to the root.',
      "After changing a package's public interface, test the packages that depend on it too.",
    ],
  },
} satisfies Record<string, Preset>;

export type PresetName = keyof typeof PRESETS;
export const PRESET_NAMES = Object.keys(PRESETS) as PresetName[];

/** The text of a preset's rule. Globs that match no file yet are commented out, or the rule would never load. */
export function presetFile(name: PresetName, files: string[]): string {
  const { description, globs = [], lines }: Preset = PRESETS[name];
  const isLive = files.some((file) => matchesGlobs(file, globs));
  const comments =
    isLive || globs.length === 0
      ? []
      : [`# To load it only for some files:`, `# globs: "${globs.join(', ')}"`];
  const body = `# ${description}\n\n${lines.map((line) => `- ${line}`).join('\n')}`;
  return markdownFile({ description, globs: isLive ? globs : undefined, tags: [name] }, body, comments);
}
