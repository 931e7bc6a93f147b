// How an old runner picks its test files.

/** Which files are tests. A file has to match one of `globs` or `regexes`, and none of the others. */
export interface TestFileRules {
  /** Absolute paths of the folders to look in. */
  folders: string[];
  /** Absolute, or from the project's root. */
  globs?: string[];
  /** These are tested against the absolute path. */
  regexes?: string[];
  /** If there are any, the absolute path also has to match one of these regular expressions, in any case. */
  pathPatterns?: string[];
  ignoredGlobs?: string[];
  ignoredRegexes?: string[];
  /** Whether `*` and `**` match names that start with a dot. */
  matchesDotNames: boolean;
  /** Absolute paths of files that are tests whatever the other rules say. */
  paths?: string[];
  /** Without the dot. If it is missing, any ending will do. */
  endings?: string[];
  /** Files that match one of these globs are tests too, if they contain the text. */
  inSource?: { globs: string[]; text: string };
}
