// The same file may run in two projects, so a run knows a file by its project and its path together.

/** What the ids of a project's tests start with. It is empty in a run without projects. */
export function projectPrefix(project: string | undefined): string {
  return project === undefined ? '' : `[${project}] `;
}

/** Such as "[api] packages/api/testing/cart.ts", or only the path in a run without projects. */
export function fileKey({ project, file }: { project?: string; file?: string }): string {
  return projectPrefix(project) + (file ?? '');
}
