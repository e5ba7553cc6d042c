let isOn = false;

/** For a process that lives long. One that runs once would only pay for it. */
export function startRemembering(): void {
  isOn = true;
}

/**
 * Returns a function that gives the result of `make` from last time, for as long as `subject` is the very same
 * object and `inputs` are identical. So `make` must depend on nothing else, and nobody may change its result.
 */
export function rememberer<Result>(
  when: 'always' | 'in the editor' = 'in the editor',
): (subject: object, inputs: unknown[], make: () => Result) => Result {
  const known = new WeakMap<object, { inputs: unknown[]; result: Result }>();
  return (subject, inputs, make) => {
    if (!isOn && when !== 'always') return make();
    const last = known.get(subject);
    if (
      last?.inputs.length === inputs.length &&
      last.inputs.every((input, index) => input === inputs[index])
    ) {
      return last.result;
    }
    const result = make();
    known.set(subject, { inputs, result });
    return result;
  };
}

const MAX_TEXTS = 200_000;

/** For a function of one path or name alone, which is asked about the same ones in every pass. */
export function byText<Result>(make: (text: string) => Result): (text: string) => Result {
  const known = new Map<string, { result: Result }>();
  return (text) => {
    if (!isOn) return make(text);
    let last = known.get(text);
    if (!last) {
      if (known.size >= MAX_TEXTS) known.clear();
      known.set(text, (last = { result: make(text) }));
    }
    return last.result;
  };
}
