#!/usr/bin/env node
// Starts the bundled command, from its bytecode if this very Node has made that of this very source.
const { createHash } = require('node:crypto');
const { existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');

const SOURCE = join(__dirname, 'bundle.js');
const source = readFileSync(SOURCE);
// V8 checks only the length of the source and its own version number, which stays the same across Node's patches to it
// and across processors. The name of the file has the rest.
const digest = createHash('sha256').update(source).digest('hex').slice(0, 16);
const BYTECODE = join(__dirname, `bundle-${digest}-${process.version}-${process.platform}-${process.arch}.bytecode`);
const cachedData = existsSync(BYTECODE) ? readFileSync(BYTECODE) : undefined;
// The name goes into the bytecode, so it is no path of the machine that builds.
const script = new Script(source.toString(), { filename: 'lugr/dist/cli/bundle.js', cachedData });
const launch = () => script.runInThisContext()(require, pathToFileURL(SOURCE).href);

if (globalThis.isRehearsal) module.exports = { script, launch, BYTECODE };
else launch();
