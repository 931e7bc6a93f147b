// Writes lcov.info and the HTML pages. istanbul trusts names and sources, so here they are made safe for it.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import libCoverage, { type CoverageMap } from 'istanbul-lib-coverage';
import libReport, { type Context, type ReportBase, type ReportNode, type Visitor } from 'istanbul-lib-report';
import reports, { type LinkMapper } from 'istanbul-reports';
import { plainLine } from '../reporters/text/plain.js';
import { readText } from '../support/files.js';
import { isFile } from '../support/paths.js';
import { WrittenPages } from './written-pages.js';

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

function foldersAbove(node: ReportNode): string[] {
  const parent = node.getParent() as ReportNode | null;
  return parent ? [parent.getQualifiedName(), ...foldersAbove(parent)] : [];
}

/** istanbul would make a system call for each line. */
function writeLcov(context: Context, root: string): void {
  let text = '';
  const contentWriter = { println: (line: string) => (text += `${line}\n`), close() {} };
  Object.assign(reports.create('lcovonly', { projectRoot: root }), { contentWriter, onStart() {} }).execute(context);
  mkdirSync(context.dir, { recursive: true });
  writeFileSync(join(context.dir, 'lcov.info'), text);
}

export function writeCoverageFiles(map: CoverageMap, dir: string, root: string, cacheFolder?: string): void {
  // A line break in a name would start a new record of lcov.
  const realPaths = new Map(map.files().map((path) => [plainLine(path), path]));
  const coverageMap = libCoverage.createCoverageMap({});
  for (const [path, realPath] of realPaths) {
    const { data } = map.fileCoverageFor(realPath);
    const functions = Object.entries(data.fnMap).map(([key, one]) => [key, { ...one, name: plainLine(one.name) }]);
    coverageMap.addFileCoverage({ ...data, path, fnMap: Object.fromEntries(functions) });
  }
  const sourceFinder = (path: string): string => sourceOf(realPaths.get(path));
  const context = libReport.createContext({ dir, coverageMap, sourceFinder });
  writeLcov(context, root);

  const linkMapper = { getPath: pageOf, relativePath: linkTo, assetPath: linkTo } as LinkMapper;
  const html = reports.create('html', { linkMapper }) as ReportBase & Pick<Visitor<ReportNode>, 'onDetail'>;
  Object.assign(html, { getBreadcrumbHtml: headingOf });
  const pages = new WrittenPages(dir, cacheFolder);
  const writePage = html.onDetail.bind(html);
  html.onDetail = (node: ReportNode) => {
    const { data } = node.getFileCoverage();
    const inputs = [node.getQualifiedName(), ...foldersAbove(node), JSON.stringify(data), sourceFinder(data.path)];
    pages.update(pageOf(node), inputs.join('\0'), () => writePage(node, context));
  };
  html.execute(context);
  pages.save();
}
