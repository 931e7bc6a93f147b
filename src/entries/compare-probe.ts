// What `store-run compare` preloads into the old command.
import { installProbe } from '../compare/probe/probe.js';

export { reporterFor } from '../compare/probe/reporters.js';

installProbe(__filename);
