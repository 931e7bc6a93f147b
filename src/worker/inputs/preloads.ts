// What the modules that Node has preloaded used as the worker started. It counts for every file that the worker runs.
import { sep } from 'node:path';
import { OWN_FOLDER } from '../../support/paths.js';
import { preloaded } from '../../support/preloaded.js';
import type { InputLog } from './input-log.js';

/** Node and the pool read these for themselves while the preloads are observed. */
const OWN_VARIABLES =
  /^(?:STORE_RUN_|TINYPOOL_|NODE_(?:CHANNEL_\w+|UNIQUE_ID|V8_COVERAGE)$|WATCH_REPORT_DEPENDENCIES$)/;

export function notePreloads(log: InputLog): void {
  const { takeInputs, hasCompiler } = preloaded() ?? {};
  if (!takeInputs) return;
  const { paths, written, variables = [], unknown } = takeInputs();
  const stopKeeping = log.keepFor('shared');
  for (const path of paths) if (!path.startsWith(OWN_FOLDER + sep) && !written.has(path)) log.noteFile(path);
  for (const name of log.isForReuse ? variables : []) if (!OWN_VARIABLES.test(name)) log.note(name, 'variables');
  // A compiler such as tsx works in a thread and a process of its own, and we compile the tests' modules in its place.
  if (unknown !== undefined && !hasCompiler) log.note(`a preloaded module ${unknown}`, 'unknown');
  stopKeeping();
}
