#!/usr/bin/env node
import { main } from '../dist/parent.js';

void main(process.argv.slice(2));
