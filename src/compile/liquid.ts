import { Liquid, LiquidError } from 'liquidjs';
import { LIMITS, describeSize } from '../model/limits';
import { InputError } from '../model/problem';

// A template may come from someone else's repository, so it gets no files, no clock and no endless loop.

const FILE_TAGS = ['include', 'render', 'layout', 'block'];
const UNREPEATABLE_FILTERS = /^(sample|date.*)$/;

export interface CompiledTemplate {
  /** The top-level variables that the template uses. */
  variables: string[];
  render(context: object): string;
}

/** `firstLine` is where the template starts in its file, so that errors can name a line of that file. */
export function compileTemplate(source: string, firstLine: number): CompiledTemplate {
  const liquid = new Liquid({
    templates: {},
    strictFilters: true,
    strictVariables: true,
    lenientIf: true,
    ownPropertyOnly: true,
    locale: 'en',
    parseLimit: LIMITS.textBytes,
    renderLimit: LIMITS.templateMilliseconds,
    memoryLimit: LIMITS.templateSteps,
  });
  for (const tag of FILE_TAGS) Reflect.deleteProperty(liquid.tags, tag);
  for (const name of Object.keys(liquid.filters)) {
    if (UNREPEATABLE_FILTERS.test(name)) Reflect.deleteProperty(liquid.filters, name);
  }

  const attempt = <T>(work: () => T): T => {
    try {
      return work();
    } catch (error) {
      const [line = 1] = error instanceof LiquidError ? error.token.getPosition() : [];
      const cause = (error as Error).message.replace(/, line:\d+, col:\d+.*/s, '');
      throw new InputError(
        'bad-template',
        `The template failed: ${cause}. ${wayOut(cause)}`,
        firstLine + line - 1,
      );
    }
  };
  const parsed = attempt(() => liquid.parse(source));
  return {
    variables: attempt(() => liquid.globalVariablesSync(parsed, { partials: false })),
    render: (context) =>
      attempt(() => {
        const text = String(liquid.renderSync(parsed, context));
        if (text.length > LIMITS.textBytes) {
          throw new Error(`its output is over the limit of ${describeSize(LIMITS.textBytes)}`);
        }
        return text;
      }),
  };
}

function wayOut(cause: string): string {
  if (FILE_TAGS.some((tag) => cause.includes(`tag "${tag}"`))) return 'Templates cannot read files.';
  return /limit|string length/.test(cause) ? 'Make it do less.' : 'Fix it, then sync.';
}
