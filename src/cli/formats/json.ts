import { plainJson } from "../terminal.js";
import type { Format } from "./format.js";

export const jsonFormat: Format = { each: ({ built }) => `${plainJson(JSON.stringify(built.result))}\n` };
