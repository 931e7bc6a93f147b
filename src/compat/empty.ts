// A file or suite that comes out empty, say from a table that a bug has emptied, checks nothing.
import { session, type FileSession } from '../store/session.js';
import { tests as registry } from '../store/store.js';
import { projectPath } from '../support/paths.js';
import { fileTree, hasOnly, isSuite, titlesOf, type SuiteNode } from './state.js';

function needTests(what: 'files' | 'suites'): boolean {
  return session.file?.settings.compat?.old?.needTests?.includes(what) === true;
}

/** `isChosen`: no `only` elsewhere keeps the children of `suite` from running. */
export function refuseEmptySuites(suite: SuiteNode, isChosen = !hasOnly(suite)): void {
  if (!needTests('suites')) return;
  for (const child of suite.children.filter(isSuite)) {
    const { skip, todo, only } = child.options;
    if (skip || todo) continue;
    const runs = isChosen || only === true;
    refuseEmptySuites(child, runs && !hasOnly(child));
    if (child.children.length > 0 || !runs) continue;
    const error = `The suite "${titlesOf(child).join(' > ')}" has no tests. Add one, or mark the suite "todo".`;
    registry.unapplied.add({ name: child.title, place: child.place, error });
  }
}

export function refuseEmptyFile({ name, path, settings }: FileSession): void {
  if (!needTests('files') || registry.entries.some(({ file }) => file === name)) return;
  // Each suite is then marked, or has an error of its own.
  if (needTests('suites') && fileTree().root.registered?.length) return;
  // In store-run's own folder, a file without tests is a helper.
  if (/^testing\/(?!.*\.(?:test|spec)\.)/.test(projectPath(settings.projectRoot, path))) return;
  const error = `${name} declares no test, so the old runner fails it. Add one, or leave the file out of the tests.`;
  registry.unapplied.add({
    name,
    place: { file: name, isFromHelper: false, position: { file: path, line: 1, column: 1 } },
    error,
  });
}
