// The commands that start Jest with a config of their own making. We ask the installed package for that config.
import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { installedManifest } from '../../../support/installed.js';
import { isFile } from '../../../support/paths.js';
import { completed, evaluate } from './load.js';
import type { JestConfig, LoadedConfig, Reading } from './types.js';

/** Gives nothing where the wrapper leaves it to Jest to find the project's config. */
type Wrapper = (reading: Reading, folder: string) => Promise<JestConfig | undefined>;

const WRAPPERS: Record<string, Wrapper> = {
  async 'kcd-scripts'(reading, folder) {
    const { root, dependOn } = reading.request;
    Object.assign(process.env, { BABEL_ENV: 'test', NODE_ENV: 'test' });
    dependOn(join(root, 'jest.config.js'));
    if (isFile(join(root, 'jest.config.js')) || (await evaluate(reading, join(root, 'package.json'))).jest) return;
    for (const name of ['.babelrc', 'tests']) dependOn(join(root, name));
    return evaluate(reading, join(folder, 'dist/config/jest.config.js'));
  },
  async 'react-scripts'({ request: { root, dependOn, importModule } }, folder) {
    Object.assign(process.env, { BABEL_ENV: 'test', NODE_ENV: 'test', PUBLIC_URL: '' });
    for (const name of ['.env', '.env.test', '.env.test.local', 'tsconfig.json', 'jsconfig.json', 'src'])
      dependOn(join(root, name));
    // This one loads the .env files.
    await importModule(join(folder, 'config/env.js'));
    const { default: create } = await importModule(join(folder, 'scripts/utils/createJestConfig.js'));
    return (create as (...args: unknown[]) => JestConfig)((path: string) => join(folder, path), root, false);
  },
};

export async function loadFromWrapper(reading: Reading): Promise<LoadedConfig | undefined> {
  const { root, wrapper, dependOn } = reading.request;
  if (wrapper === undefined) return undefined;
  const manifest = installedManifest(wrapper, root);
  dependOn(manifest ?? join(root, 'node_modules', wrapper));
  if (!manifest || !Object.hasOwn(WRAPPERS, wrapper)) {
    const reason = Object.hasOwn(WRAPPERS, wrapper) ? 'it is not installed' : 'store-run cannot read that';
    reading.unknownSelection.push(`${wrapper} in the test script makes Jest's config, and ${reason}.`);
    return undefined;
  }
  const workingFolder = process.cwd();
  // The wrappers take the working folder for the project.
  process.chdir(root);
  try {
    const config = await WRAPPERS[wrapper]!(reading, dirname(realpathSync.native(manifest)));
    return config && (await completed(reading, config, root, `the config of ${wrapper}`));
  } finally {
    process.chdir(workingFolder);
  }
}
