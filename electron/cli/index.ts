#!/usr/bin/env node
// The `unknot` command. It is small, and takes the program itself ready compiled.
import { version } from "../../package.json";
import { runCompiled } from "./compiled";

const words = process.argv.slice(2);
if (words.length === 1 && words[0] === "--version") process.stdout.on("error", () => {}).write(`${version}\n`);
else runCompiled(`${__dirname}/commands.js`);
