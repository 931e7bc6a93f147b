// All that runs in a worker, as one file of the build. The parts behind a require() are evaluated at their first use.
import { bundledModules } from '../support/library.js';

export { handle } from '../worker/main.js';

Object.assign(bundledModules, {
  expect: () => require('../expect/expect.js'),
  mock: () => require('../expect/mock.js'),
  profiler: () => require('../worker/profile/profiler.js'),
  compat: () => require('../compat/index.js'),
  'compat-vite': () => require('../worker/vite.js'),
  'compat-install': () => require('../compat/install.js'),
  'compat-utilities': () => require('../compat/utilities.js'),
});
