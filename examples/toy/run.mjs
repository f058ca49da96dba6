// Runs a module that the toy compiler wrote: node run.mjs FILE.wasm NUMBER...
import { readFileSync } from "node:fs";

const [path, ...numbers] = process.argv.slice(2);
const env = { print: (value) => console.log(String(value)) };
const { instance } = await WebAssembly.instantiate(readFileSync(path), { env });
instance.exports.main(...numbers.map(BigInt));
