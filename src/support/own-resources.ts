// Marks the handles that we open for ourselves while a test file runs. They are no leak, and cost no worker.

export const ownResources = { areOpening: false };

export function openAsOwn<Result>(open: () => Result): Result {
  ownResources.areOpening = true;
  try {
    return open();
  } finally {
    ownResources.areOpening = false;
  }
}
