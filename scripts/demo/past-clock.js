// In past.js and the processes that it starts, the present is the time of a file, which past.js sets. So the service
// and its history agree on a day in the past. The machine's clock is not touched.
import { statSync } from "node:fs";

const file = process.env.DEMO_CLOCK_FILE;
if (file) Date.now = () => Math.round(statSync(file).mtimeMs);
