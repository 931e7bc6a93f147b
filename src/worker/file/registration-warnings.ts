// Finds what a file seems to have meant as a test, and will not run.
import type { Warning } from '../../report.js';
import { lineageOf } from '../../store/classes.js';
import { describePlace } from '../../store/host.js';
import type { ClassRecord, RegistryState } from '../../store/registration.js';

function warningFor(state: RegistryState, record: ClassRecord, bases: Set<ClassRecord>): string | undefined {
  const lineage = lineageOf(state, record);
  const isBase = bases.has(record);
  if (isBase || record.options.abstract) return undefined;
  if (record.place) {
    if (record.hooks.length > 0 || lineage.some(({ tests }) => tests.length > 0)) return undefined;
    return `The class at ${describePlace(record.place)} has no test. Put @Store on its methods.`;
  }
  const contract = lineage.find(({ options, tests }) => options.abstract && tests.length > 0);
  return (
    contract &&
    record.tests[0] &&
    `${record.name} (${describePlace(record.tests[0].place)}) does not run the tests of ${contract.name}. Put @Store() on the class.`
  );
}

export function registrationWarnings(state: RegistryState, file: string): Warning[] {
  const classes = [...new Set(state.classes.values())];
  const isOwn = (record: ClassRecord): boolean => {
    const place = record.place ?? record.tests[0]?.place;
    return place?.file === file && !place.isFromHelper;
  };
  const bases = new Set(classes.flatMap((record) => lineageOf(state, record).filter((one) => one !== record)));
  const messages = [
    ...[...state.unapplied]
      .filter(({ place }) => place.file === file && !place.isFromHelper)
      .map(
        ({ name, place }) =>
          `"${name}" at ${describePlace(place)} has no function, so it is no test. Give it one, or use Store.todo.`,
      ),
    ...classes.filter(isOwn).flatMap((record) => warningFor(state, record, bases) ?? []),
  ];
  return messages.map((message) => ({ kind: 'registration', file, message }));
}
