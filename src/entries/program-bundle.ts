// The loader for threads, subprocesses and `store-run/register`, as one file of the build.
export { Program } from '../register/program.js';
