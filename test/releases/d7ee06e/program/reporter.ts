import type { FileResult, Reporter, ReporterContext, ReporterEvent, RunError, TestResult } from 'store-run';

const ofTest = (test: TestResult) => `${test.status} ${test.id} ${test.durationMs.toFixed()}`;
const ofFile = (file: FileResult) => `${file.file} ${file.spans[0].worker.toFixed()}`;
const ofError = (error: RunError) => `${error.kind} ${error.message.trim()}`;

function detailOf(event: ReporterEvent): string {
  if (event.type === 'run-started') return `${event.root.trim()} ${event.files.join()} ${event.seed?.toFixed()}`;
  if (event.type === 'file-started') return `${event.file.trim()} ${event.worker.toFixed()}`;
  if (event.type === 'test-finished') return ofTest(event.test);
  if (event.type === 'file-finished') return ofFile(event.file);
  if (event.type === 'error') return ofError(event.error);
  if (event.type === 'run-finished') return event.report.summary.total.toFixed();
  return event.type === 'run-replaced' ? 'replaced' : '';
}

export default ({ write }: ReporterContext): Reporter => ({
  onEvent: async (event) => write(`${event.type} ${detailOf(event)}\n`),
});
