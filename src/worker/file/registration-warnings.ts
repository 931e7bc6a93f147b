// Finds what a file seems to have meant as a test, and will not run.
import type { Warning } from '../../report.js';
import { lineageOf } from '../../store/classes.js';
import { describePlace } from '../../store/host.js';
import type { ClassRecord, RegistryState } from '../../store/registration.js';

function warningFor(state: RegistryState, record: ClassRecord, bases: Set<ClassRecord>): string | undefined {
  const lineage = lineageOf(state, record);
  const isBase = bases.has(record);
  if (isBase || record.options.abstract) return undefined;
  if (lineage.some(({ tests }) => tests.length > 0)) return undefined;
  if (record.hooks[0]) {
    // In a file without tests, it is a base for the classes of other files.
    if (!state.entries.some(({ file }) => file === record.hooks[0]!.place.file)) return undefined;
    return `The hook at ${describePlace(record.hooks[0].place)} never runs, because its class has no test. For the whole file, call Store.${record.hooks[0].kind}(fn).`;
  }
  return record.place && `The class at ${describePlace(record.place)} has no test. Put @Store on its methods.`;
}

/** Whether any other file imports this one cannot be known here, so this is no error. */
function hooksWithoutTests({ entries, fileHooks }: RegistryState, file: string): string[] {
  const hook = fileHooks.find(({ place }) => place.file === file && !place.isFromHelper);
  if (!hook || entries.some((entry) => entry.file === file)) return [];
  return [
    `The hook at ${describePlace(hook.place)} is in a file without tests, so it runs only for files that import it. ` +
      'Start the name of such a helper with "_", or list it under "setup" in the config to reach every file.',
  ];
}

export function registrationWarnings(state: RegistryState, file: string): Warning[] {
  const classes = [...new Set(state.classes.values())];
  const isOwn = (record: ClassRecord): boolean => {
    const place = record.place ?? record.tests[0]?.place ?? record.hooks[0]?.place;
    return place?.file === file && !place.isFromHelper;
  };
  const bases = new Set(classes.flatMap((record) => lineageOf(state, record).filter((one) => one !== record)));
  const messages = [
    ...hooksWithoutTests(state, file),
    ...[...state.unapplied]
      .filter(({ place, error }) => !error && place.file === file && !place.isFromHelper)
      .map(
        ({ name, place }) =>
          `"${name}" at ${describePlace(place)} has no function, so it is no test. Give it one, or use Store.todo.`,
      ),
    ...classes.filter(isOwn).flatMap((record) => warningFor(state, record, bases) ?? []),
  ];
  return messages.map((message) => ({ kind: 'registration', file, message }));
}
