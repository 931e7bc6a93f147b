import type { Results, Verdict } from '../records.js';

/** What we read of Jest's AggregatedResult. */
interface JestResults {
  runExecError?: { message?: string };
  testResults: {
    testFilePath: string;
    displayName?: { name: string };
    testExecError?: { message?: string; stack?: string };
    failureMessage?: string | null;
    testResults: { ancestorTitles: string[]; title: string; status: string; failureMessages: string[] }[];
  }[];
}

const VERDICTS: Record<string, Verdict> = { passed: 'passed', failed: 'failed', todo: 'todo' };

export function jestReporter(write: (results: Results) => void): unknown {
  return class {
    onRunComplete(_contexts: unknown, { testResults, runExecError }: JestResults): void {
      const results: Results = { files: [], tests: [], errors: [] };
      for (const {
        testFilePath: file,
        displayName,
        testExecError,
        failureMessage,
        testResults: tests,
      } of testResults) {
        const place = { file, project: displayName?.name };
        results.files.push(file);
        for (const { ancestorTitles, title, status, failureMessages } of tests) {
          const verdict = VERDICTS[status] ?? 'skipped';
          results.tests.push({ ...place, titles: [...ancestorTitles, title], verdict, message: failureMessages[0] });
        }
        if (testExecError)
          results.errors.push({
            ...place,
            message: testExecError.message || testExecError.stack || failureMessage || '',
          });
      }
      if (runExecError) results.errors.push({ message: runExecError.message ?? '' });
      write(results);
    }
  };
}
