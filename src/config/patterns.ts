// The globs that say which files are tests.

export const SCRIPT_ENDINGS = '{ts,tsx,mts,cts,js,jsx,mjs,cjs}';
export const SCRIPT_PATTERN = `**/*.${SCRIPT_ENDINGS}`;
export const DEFAULT_INCLUDE = `testing/${SCRIPT_PATTERN}`;

/**
 * If the last part of a glob has no star and no script extension, it names folders, and matches the scripts in them.
 */
export function withScripts(glob: string): string {
  return /^!|\*[^/]*$|\.(?:[cm]?[jt]sx?|[^/]*[{(?[][^/]*)$/.test(glob)
    ? glob
    : `${glob.replace(/\/$/, '')}/${SCRIPT_PATTERN}`;
}
