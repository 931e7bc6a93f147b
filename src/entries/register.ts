// `store-run/register`. It is built as CommonJS, so that both --import and --require take it.
import { installation } from './installation.js';

installation.register();
