#!/usr/bin/env node
import { Command } from 'commander';
import manifest from '../../package.json' with { type: 'json' };

new Command('tocsin').version(manifest.version).parse();
