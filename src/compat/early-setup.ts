// What Jest does for a file between making its environment and installing the test API.
import type { OldSettings } from '../protocol.js';
import type { FileSession } from '../store/session.js';
import { ownModule } from '../support/library.js';
import { isStringList } from '../support/values.js';

/** What the file's environment is, as far as modules care. */
export interface Surroundings {
  library?: string;
  options?: Record<string, unknown>;
}

function conditionsOf(old: OldSettings, { library, options = old.environmentOptions }: Surroundings): string[] {
  const custom = options?.customExportConditions;
  if (isStringList(custom)) return custom.filter(Boolean);
  return library === 'jsdom' ? ['browser'] : ['node', 'node-addons'];
}

/** `testApi` names the globals that the early modules must not see, since they test for them to add hooks. */
export async function setUpEarly(file: FileSession, surroundings: Surroundings, testApi: string[]): Promise<void> {
  const { modules, settings } = file;
  const old = settings.compat!.old!;
  const { globalValues, namedMocks = {}, earlySetup = [] } = old;
  if (old.resolution) modules.useConditions(conditionsOf(old, surroundings));
  if (Object.keys(namedMocks).length > 0) modules.mockByName(namedMocks);
  if (old.automock) ownModule<typeof import('./utilities.js')>('compat-utilities').enableAutomock();
  Object.assign(globalThis, clone(globalValues));
  if (earlySetup.length === 0) return;

  const hidden = testApi.map((name) => [name, Object.getOwnPropertyDescriptor(globalThis, name)] as const);
  for (const name of testApi) Reflect.deleteProperty(globalThis, name);
  for (const module of earlySetup) await modules.importFromRoot(module);
  for (const [name, descriptor] of hidden) if (descriptor) Object.defineProperty(globalThis, name, descriptor);
}
