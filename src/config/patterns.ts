// The globs that say which files are tests.

export const SCRIPT_ENDINGS = '{ts,tsx,mts,cts,js,jsx,mjs,cjs}';
export const SCRIPT_PATTERN = `**/*.${SCRIPT_ENDINGS}`;
export const DEFAULT_INCLUDE = `testing/${SCRIPT_PATTERN}`;

/** A glob whose last part has no star and no ending of a script names folders. */
export function withScripts(glob: string): string {
  return /^!|\*[^/]*$|\.(?:[cm]?[jt]sx?|[^/]*[{(?[][^/]*)$/.test(glob)
    ? glob
    : `${glob.replace(/\/$/, '')}/${SCRIPT_PATTERN}`;
}
