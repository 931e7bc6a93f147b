// Inputs that reach a test through the config, in the form of inputs.js. Each is in the folder of its name.
import { exporting, importing, observing, write } from './inputs.js';

export const configWith = (word) => `
  import { readFileSync } from 'node:fs';
  import { value } from './islands/config-import/value.js';
  const loaded = readFileSync('islands/config-read/.env', 'utf8').split('=');
  process.env[loaded[0]] = loaded[1];
  export default {
    include: 'islands/*/*.test.ts',
    env: { FROM_CONFIG: '${word}', FROM_SHELL: process.env.FOR_CONFIG },
    define: { DEFINED: JSON.stringify(value) },
    alias: JSON.parse(readFileSync('islands/alias/alias.json', 'utf8')),
    envFile: 'islands/env-file/.env',
    setup: './islands/setup/setup.ts',
    globalSetup: './islands/global-setup/setup.ts',
    shared: 'shared-lib',
  };`;

/** An input of one file, whose content has a word in it. */
const single = (probe, name, contentOf = String, files = {}) => ({
  probe,
  files: { [name]: contentOf('first'), ...files },
  edits: [write(name, contentOf)],
});
const variable = (name) => observing(`process.env.${name}`);
const aliasTo = (word) => ({
  'alias.json': { '~value': `./islands/alias/${word}.ts` },
  [`${word}.ts`]: exporting(word),
});

export const SETTING_INPUTS = {
  config: single(variable('FROM_CONFIG'), '../../store-run.config.ts', configWith),
  'config-import': single(observing('DEFINED'), 'value.ts', exporting),
  'config-read': single(variable('LOADED'), '.env', (word) => `LOADED=${word}`),
  'config-variable': single(variable('FROM_SHELL'), '$FOR_CONFIG'),
  'env-file': single(variable('FROM_FILE'), '.env', (word) => `FROM_FILE=${word}`),
  alias: { probe: importing('~value'), files: aliasTo('first'), edits: [aliasTo] },
  setup: single(observing('globalThis.fromSetup'), 'value.ts', exporting, {
    'setup.ts': "import { value } from './value.js';\nglobalThis.fromSetup = value;",
  }),
  'global-setup': {
    probe: variable('FROM_SETUP'),
    files: {
      'setup.ts': `import { readFileSync } from 'node:fs';
        import { value } from './value.js';
        export default () => {
          process.env.FROM_SETUP = value + readFileSync(__dirname + '/data.txt') + process.env.FOR_SETUP;
        };`,
      'value.ts': exporting('first'),
      'data.txt': 'first',
    },
    edits: [write('value.ts', exporting), write('data.txt'), write('$FOR_SETUP')],
  },
  shared: {
    probe: observing("require('shared-lib')"),
    files: { '../../node_modules/shared-lib/index.js': "module.exports = 'first';" },
    edits: [
      (word) => ({
        '../../node_modules/shared-lib/index.js': `module.exports = '${word}';`,
        '../../package-lock.json': { version: word },
      }),
    ],
  },
};
