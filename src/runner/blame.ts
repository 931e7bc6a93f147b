import type { RunSettings } from '../protocol.js';
import type { Failure } from '../report.js';
import { REASONS } from '../support/replacement.js';
import type { FileState } from './file-state.js';
import type { TaskEnd, WorkerLoss } from './supervisor.js';

export async function failureOf(loss: WorkerLoss, settings: RunSettings): Promise<Failure> {
  const { describeLoss } = await import('./describe-loss.js');
  return describeLoss(loss, settings).failure;
}

/** Records a worker's crash or timeout as a failure of the test, hook or import that it was running. */
export async function blame(state: FileState, loss: WorkerLoss, settings: RunSettings): Promise<void> {
  if (loss.cause === 'stopped') return state.applyLoss(loss, undefined);
  const { describeLoss } = await import('./describe-loss.js');
  const position = loss.activity?.phase === 'test' ? state.positionOf(loss.activity.tests[0]) : undefined;
  const { failure, stderr } = describeLoss(loss, settings, position);
  state.applyLoss({ ...loss, stderr }, failure);
}

/** Why a file's worker cannot be kept. A worker that we ended because the run is stopping has no reason. */
export function whyReplaced(end: TaskEnd): string | undefined {
  if ('result' in end) return end.result.reason;
  const { cause } = end.loss;
  return cause === 'timeout' ? REASONS.hang : cause === 'crash' ? REASONS.crash : undefined;
}
