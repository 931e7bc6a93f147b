// Which shard this machine is: from --shard, or from the variables that its scheduler sets.
import { UsageError } from '../support/usage-error.js';

export interface ShardIdentity {
  /** From 1. */
  index: number;
  total: number;
}

/**
 * The innermost scheduler comes first: Bazel may run inside a CI job, and any of them may run inside a Kubernetes pod.
 */
const SCHEDULERS = [
  { name: 'Bazel', index: 'TEST_SHARD_INDEX', total: 'TEST_TOTAL_SHARDS', first: 0 },
  { name: 'GitLab', index: 'CI_NODE_INDEX', total: 'CI_NODE_TOTAL', first: 1 },
  { name: 'CircleCI', index: 'CIRCLE_NODE_INDEX', total: 'CIRCLE_NODE_TOTAL', first: 0 },
  { name: 'Buildkite', index: 'BUILDKITE_PARALLEL_JOB', total: 'BUILDKITE_PARALLEL_JOB_COUNT', first: 0 },
  { name: 'Kubernetes', index: 'JOB_COMPLETION_INDEX', total: undefined, first: 0 },
];

function numberIn(name: string): number {
  const value = process.env[name];
  if (value !== undefined && /^\d+$/.test(value)) return Number(value);
  throw new UsageError(
    `--shard auto needs a whole number in ${name}, which is ${value === undefined ? 'not set' : `"${value}"`}.`,
  );
}

function fromScheduler(givenTotal: number | undefined): ShardIdentity {
  const { env } = process;
  const scheduler = SCHEDULERS.find(({ index }) => env[index]);
  if (!scheduler) {
    // This is how a job that is not parallel looks under GitLab, Bazel and Buildkite.
    if (!givenTotal && (env.CI_NODE_TOTAL === '1' || env.XML_OUTPUT_FILE || env.BUILDKITE))
      return { index: 1, total: 1 };
    const names = SCHEDULERS.map(({ name, index }) => `${index} (${name})`).join(', ');
    throw new UsageError(`--shard auto finds none of ${names}. Write --shard I/N.`);
  }
  const { name, first } = scheduler;
  const total = givenTotal ?? (scheduler.total && numberIn(scheduler.total));
  if (typeof total !== 'number') {
    throw new UsageError(
      `${name} tells a pod its index, but not how many there are. Write --shard auto/N, with the Job's completions as N.`,
    );
  }
  const index = numberIn(scheduler.index) - first + 1;
  if (index >= 1 && index <= total) return { index, total };
  throw new UsageError(
    `--shard auto finds ${scheduler.index}=${env[scheduler.index]}, but ${name} counts ${total} shards from ${first}.`,
  );
}

/** `text` has passed the check of its option. */
export function shardIdentity(text: string): ShardIdentity {
  const [index, total] = text.split('/');
  if (index === 'auto') return fromScheduler(total === undefined ? undefined : Number(total));
  return { index: Number(index), total: Number(total) };
}
