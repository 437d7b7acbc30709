export type { AccessProfile, SystemUser } from "../types/platform.js";
export type { BuildOptions, DocumentInput, Host, HostOptions, RightsGACL } from "./host/api.js";
export type { ConfigInput } from "./host/config-input.js";
export { GaclError, RunStopped } from "./host/errors.js";
export { createHost } from "./host/host.js";
export { LoadError, type Problem } from "./input/problems.js";
export type { BuildError, BuildFailure, BuildResult, BuildSuccess, ErrorCode } from "./rights/result.js";
