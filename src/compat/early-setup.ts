// What Jest does for a file between making its environment and installing the test API.
import type { OldSettings } from '../protocol.js';
import type { FileSession } from '../store/session.js';
import { ownModule } from '../support/library.js';
import { parse, stringify } from '../support/real.js';
import { isStringList } from '../support/values.js';
import type { DomRequest } from './dom/types.js';

function conditionsOf(old: OldSettings, dom: DomRequest | undefined): string[] {
  const custom = (dom?.options ?? old.environmentOptions)?.customExportConditions;
  if (isStringList(custom)) return custom.filter(Boolean);
  return dom?.library === 'jsdom' ? ['browser'] : ['node', 'node-addons'];
}

/** `testApi` names the globals that the early modules must not see, since they test for them to add hooks. */
export async function setUpEarly(file: FileSession, dom: DomRequest | undefined, testApi: string[]): Promise<void> {
  const { modules, settings } = file;
  const old = settings.compat!.old!;
  const { globalValues, namedMocks = {}, earlySetup = [] } = old;
  if (old.resolution) modules.useConditions(conditionsOf(old, dom));
  if (Object.keys(namedMocks).length > 0) modules.mockByName(namedMocks);
  if (old.automock) ownModule<typeof import('./utilities.js')>('compat-utilities').enableAutomock();
  Object.assign(globalThis, parse(stringify(globalValues ?? {})));
  if (earlySetup.length === 0) return;

  const hidden = testApi.map((name) => [name, Object.getOwnPropertyDescriptor(globalThis, name)] as const);
  for (const name of testApi) Reflect.deleteProperty(globalThis, name);
  for (const module of earlySetup) {
    const exported = modules.exportsBehind((await modules.importFromRoot(module)) as object);
    if (typeof exported === 'function') await exported();
  }
  for (const [name, descriptor] of hidden) if (descriptor) Object.defineProperty(globalThis, name, descriptor);
}
