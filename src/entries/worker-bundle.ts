// All that runs in a worker, which the build splits into scripts. What is behind a require() loads at its first use.
import { bundledModules } from '../support/library.js';

export { handle } from '../worker/main.js';

/** The names of the packages in the part "libraries", set by the build. */
declare const BUNDLED_LIBRARIES: string;

for (const name of BUNDLED_LIBRARIES.split(',')) bundledModules[name] = () => require(`other:libraries:${name}`);

Object.assign(bundledModules, {
  expect: () => require('../expect/expect.js'),
  mock: () => require('../expect/mock.js'),
  profiler: () => require('../worker/profile/profiler.js'),
  'reuse-observers': () => require('../worker/inputs/reuse-observers.js'),
  compat: () => require('../compat/index.js'),
  'compat-vite': () => require('../worker/vite.js'),
  'compat-install': () => require('../compat/install.js'),
  'compat-utilities': () => require('../compat/utilities.js'),
});
