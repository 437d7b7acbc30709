export type { AccessProfile, SystemUser } from "../types/platform.js";
export { RunStopped } from "./host/build-all.js";
export type { ConfigInput } from "./host/config-input.js";
export { type BuildOptions, createHost, type Host, type HostOptions, type RightsGACL } from "./host/host.js";
export { GaclError } from "./host/rights-gacl.js";
export type { DocumentInput } from "./input/document.js";
export { LoadError, type Problem } from "./input/problems.js";
export type { BuildError, BuildFailure, BuildResult, BuildSuccess, ErrorCode } from "./rights/result.js";
