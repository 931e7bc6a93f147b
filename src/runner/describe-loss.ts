// Says what happened to a worker that hung or died, from how it exited and what it last wrote to stderr.
import { CodeStore } from '../loader/code/code-store.js';
import { sourcePosition } from '../loader/code/stack-traces.js';
import { transformSettingsOf } from '../loader/config/transform-rules.js';
import type { RunSettings } from '../protocol.js';
import type { Failure } from '../report.js';
import { isOwnFile, type Position } from '../support/call-sites.js';
import { limitAdviceFor } from '../support/limit-advice.js';
import { positionOfFrame, traceOf } from '../support/stack.js';
import { INSPECTOR_LINES } from './pool/inspect-stack.js';
import type { WorkerLoss } from './supervisor.js';

/** What `node --trace-sigint` prints. */
const TRACE = /KEYBOARD_INTERRUPT: Script execution was interrupted by `SIGINT`\n((?: +at .*\n?)*)/;

/** The trace counts lines in compiled code, so the runner compiles those files too. It runs none of them. */
function mapFrames(frames: string, settings: RunSettings): string {
  const codes = new CodeStore({ cacheFolder: settings.cacheFolder, transforms: transformSettingsOf(settings) });
  const mapped = frames
    .split('\n')
    .filter(Boolean)
    .map((frame) => {
      const running = positionOfFrame(frame);
      if (!running || isOwnFile(running.file)) return frame;
      try {
        codes.codeOf(running.file, false);
      } catch {
        return frame; // The file has changed or gone since.
      }
      const { file, line, column } = sourcePosition(codes, running);
      return frame.replace(`${running.file}:${running.line}:${running.column}`, () => `${file}:${line}:${column}`);
    });
  return mapped.map((frame) => `\n${frame}`).join('');
}

function howItEnded({ exit, stderr }: WorkerLoss): string {
  if (exit.error) return `broke the worker: ${exit.error.message}`;
  const ending = exit.signal ? `signal ${exit.signal}` : `exit code ${exit.code}`;
  return /heap out of memory|Fatal (?:JavaScript|process) out of memory/i.test(stderr)
    ? `ran out of memory, and the worker ended with ${ending}.`
    : `ended the worker with ${ending}.`;
}

function blockedMessage(label: string, activity: WorkerLoss['activity']): string {
  const { limitMs = 0, fixture, advice, limitSource } = activity ?? {};
  const lines = [
    `${label} timed out${activity ? ` after ${limitMs} ms` : ''}. It blocked the event loop, so its worker was ended.`,
    fixture !== undefined && `It was still setting up the fixture "${fixture}".`,
    advice ?? (limitSource && limitAdviceFor(limitSource, limitMs)),
  ];
  return lines.filter(Boolean).join('\n');
}

export function describeLoss(
  loss: WorkerLoss,
  settings: RunSettings,
  fallback?: Position,
): { failure: Failure; stderr: string } {
  const { cause, activity } = loss;
  const frames = loss.frames || mapFrames(TRACE.exec(loss.stderr)?.[1] ?? '', settings);
  const label = activity?.label ?? 'Starting Node';
  const [kind, name, message] =
    cause === 'timeout'
      ? (['timeout', 'TimeoutError', blockedMessage(label, activity)] as const)
      : (['crash', 'WorkerCrash', `${label} ${howItEnded(loss)}`] as const);
  const failure = { kind, name, message, ...traceOf(settings.root, `${name}: ${message}${frames}`, fallback) };
  return { failure, stderr: loss.stderr.replace(TRACE, '').replace(INSPECTOR_LINES, '') };
}
