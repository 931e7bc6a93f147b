// What runs first in a thread or a fork.
import { installation } from './installation.js';

installation.launch();
