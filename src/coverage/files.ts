// Writes lcov.info and the HTML pages. istanbul trusts names and sources, so here they are made safe for it.
import { posix } from 'node:path';
import libCoverage, { type CoverageMap } from 'istanbul-lib-coverage';
import libReport, { type ReportNode } from 'istanbul-lib-report';
import reports, { type LinkMapper } from 'istanbul-reports';
import { plainLine } from '../reporters/text/plain.js';
import { readText } from '../support/files.js';
import { isFile } from '../support/paths.js';

/** Matches the characters that are special in a link or an attribute, and "~", which is used to escape them. */
const NOT_IN_A_LINK = /[\p{Cc}<>&"'#?%:\\~]|(?<![^/]) /gu;

function pageOf(node: ReportNode | string): string {
  if (typeof node === 'string') return node;
  const name = node.getQualifiedName().replace(NOT_IN_A_LINK, (mark) => `~${mark.charCodeAt(0).toString(16)}`);
  return node.isSummary() ? posix.join(name, 'index.html') : `${name}.html`;
}

function linkTo(from: ReportNode | string, to: ReportNode | string): string {
  return posix.relative(posix.dirname(`/${pageOf(from)}`), `/${pageOf(to)}`);
}

/** The heading of a page, with a link to each folder above it. */
function headingOf(node: ReportNode, page = node): string {
  const parent = node.getParent() as ReportNode | null;
  const name = (parent ? node.getRelativeName() : 'All files').replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  const own = node === page ? name : `<a href="${linkTo(page, node)}">${name}</a>`;
  return parent ? `${headingOf(parent, page)} / ${own}` : own;
}

/**
 * The source may be missing on the machine that merges shards. \x01 and \x02 are replaced, because istanbul would show
 * them as "<" and ">".
 */
function sourceOf(path: string | undefined): string {
  return path && isFile(path) ? readText(path).replaceAll('\x01', '\ufffd').replaceAll('\x02', '\ufffd') : '';
}

export function writeCoverageFiles(map: CoverageMap, dir: string, root: string): void {
  // A line break in a name would start a new record of lcov.
  const realPaths = new Map(map.files().map((path) => [plainLine(path), path]));
  const coverageMap = libCoverage.createCoverageMap({});
  for (const [path, realPath] of realPaths) {
    const { data } = map.fileCoverageFor(realPath);
    const functions = Object.entries(data.fnMap).map(([key, one]) => [key, { ...one, name: plainLine(one.name) }]);
    coverageMap.addFileCoverage({ ...data, path, fnMap: Object.fromEntries(functions) });
  }
  const context = libReport.createContext({ dir, coverageMap, sourceFinder: (path) => sourceOf(realPaths.get(path)) });
  reports.create('lcovonly', { projectRoot: root }).execute(context);
  const linkMapper = { getPath: pageOf, relativePath: linkTo, assetPath: linkTo } as LinkMapper;
  Object.assign(reports.create('html', { linkMapper }), { getBreadcrumbHtml: headingOf }).execute(context);
}
