export { type ExitRun, type RunExitOptions, runExit } from "./run-exit.js";
export { watchExits } from "./watch-exits.js";
