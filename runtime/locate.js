// Plain JavaScript, because the install script needs it before anything is built.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** The module versions of Node 24 and 26, for which isolated-vm ships binaries. */
const ABI = { 24: "137", 26: "147" };

/**
 * @param {string} folder A copy of isolated-vm.
 * @param {string | undefined} abi
 */
function engineIn(folder, abi) {
  if (abi === undefined || !existsSync(join(folder, "package.json"))) return undefined;
  const { version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  // Earlier releases have a known sandbox escape.
  if (version.localeCompare("7.0.2", "en", { numeric: true }) < 0) return undefined;
  const libc = process.platform !== "linux" ? "" : existsSync("/etc/alpine-release") ? ".musl" : ".glibc";
  const prebuilt = join(
    folder,
    "prebuilds",
    `${process.platform}-${process.arch}`,
    `isolated-vm.abi${abi}${libc}.node`,
  );
  const binary = [prebuilt, join(folder, "build", "Release", "isolated_vm.node")].find((path) => existsSync(path));
  return binary && realpathSync(binary);
}

/** @param {string} root */
function ownRuntime(root) {
  try {
    const folder = dirname(createRequire(join(root, "package.json")).resolve("isolated-vm/package.json"));
    const engine = engineIn(
      folder,
      Object.values(ABI).find((abi) => abi === process.versions.modules),
    );
    return engine ? { node: process.execPath, major: Number.parseInt(process.versions.node, 10), engine } : undefined;
  } catch {
    return undefined;
  }
}

/** @param {string} folder A folder with the npm packages `node` and `isolated-vm`. */
function installedRuntime(folder) {
  const node = join(folder, "node_modules", "node", "bin", process.platform === "win32" ? "node.exe" : "node");
  const engine = existsSync(node) && engineIn(join(folder, "node_modules", "isolated-vm"), ABI[24]);
  return engine ? { node, major: 24, engine } : undefined;
}

/**
 * The Node and the isolated-vm binary for sandbox processes: the running Node if it fits, else the private copy that
 * the install script made, else the development dependencies of a checkout.
 * @param {string} root The package's folder.
 * @returns {{ node: string, major: number, engine: string } | undefined}
 */
export function findRuntime(root) {
  return ownRuntime(root) ?? installedRuntime(join(root, "runtime")) ?? installedRuntime(root);
}
