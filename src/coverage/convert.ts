// Finds the statements, branches and functions of a module's source. This is the slow part, as it compiles and parses.
import { pathToFileURL } from 'node:url';
import { decode, encode, type SourceMapMappings } from '@jridgewell/sourcemap-codec';
import { parse, type AnyNode, type Token } from 'acorn';
import { convert } from 'ast-v8-to-istanbul';
import type { FileCoverageData } from 'istanbul-lib-coverage';
import type { Code, CodeStore } from '../loader/code/code-store.js';
import { fullMappings } from '../loader/compile/source-map.js';
import { layoutFromProbes, probesAt, type Layout, type Range } from './layout.js';
import { generatedCodeFilter } from './written-code.js';

/** A column past the end of any line. */
const END_OF_LINE = 1e6;

function parseModuleOrScript(text: string, onToken?: Token[]): AnyNode {
  try {
    return parse(text, { ecmaVersion: 'latest', sourceType: 'module', onToken });
  } catch {
    return parse(text, { ecmaVersion: 'latest', sourceType: 'script', allowReturnOutsideFunction: true, onToken });
  }
}

function filterOf(
  { file, source, settings }: Code,
  text: string,
  mappings: SourceMapMappings,
): ReturnType<typeof generatedCodeFilter> | undefined {
  try {
    return generatedCodeFilter(
      file,
      source,
      settings.compile.extension,
      text,
      mappings,
      settings.transform !== undefined,
    );
  } catch (error) {
    // A transformer may know syntax that we do not, such as Flow's.
    if (settings.transform && error instanceof SyntaxError) return undefined;
    throw error;
  }
}

export class Converter {
  /** The code before its imports and exports were rewritten. */
  readonly text: string;
  readonly #url: string;
  readonly #options: Pick<Parameters<typeof convert<AnyNode, AnyNode>>[0], 'sourceMap' | 'ignoreNode'>;

  constructor(codes: CodeStore, code: Code) {
    const { file, source, compiled } = code;
    const lowered = compiled.mappings === undefined ? undefined : codes.lower(code);
    const mappings = lowered && decode(fullMappings(lowered));
    this.text = lowered?.code ?? source;
    this.#url = pathToFileURL(file).href;
    this.#options = {
      sourceMap: mappings && {
        version: 3,
        sources: [this.#url],
        sourcesContent: [source],
        names: [],
        mappings: encode(mappings),
      },
      ignoreNode: mappings && filterOf(code, this.text, mappings),
    };
  }

  /** There may be several results, or one for another file, if the module brings a source map of its own. */
  async convert(ranges: Range[], ast = parseModuleOrScript(this.text)): Promise<FileCoverageData[]> {
    const results = await convert<AnyNode, AnyNode>({
      ...this.#options,
      code: this.text,
      ast,
      coverage: { url: this.#url, functions: [{ functionName: '', isBlockCoverage: true, ranges }] },
    });
    return (Object.values(results) as FileCoverageData[]).map(
      // A round trip through JSON gives the data the same form as data that is read from a shard's report.
      ({ path, statementMap, fnMap, branchMap, s, f, b }) =>
        JSON.parse(
          JSON.stringify({ path, statementMap, fnMap, branchMap, s, f, b }, (_key, value: unknown) =>
            value === Infinity ? END_OF_LINE : value,
          ),
        ) as FileCoverageData,
    );
  }

  /** Only for a module without a source map of its own. */
  async layout(): Promise<Layout | undefined> {
    const tokens: Token[] = [];
    const ast = parseModuleOrScript(this.text, tokens);
    // A count is looked up where a node starts, or just inside the brace of a block.
    const offsets = new Set<number>();
    for (const { start } of tokens) offsets.add(start).add(start + 1);
    return layoutFromProbes(this.text, await this.convert(probesAt(offsets), ast));
  }
}
