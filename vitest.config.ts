import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts", "examples/**/*.test.ts"],
    tags: [
      {
        name: "slow",
        description:
          "Needs PostgreSQL, nginx or a copy of the package, or is a long run: generated, very large, or with many limits or services.",
      },
    ],
    globalSetup: "test/support/build.ts",
    env: { GACL_HISTORY_URL: "" },
    // Test files share their process and its modules, since loading src/ takes longer than most files do. So a test
    // puts back what it changes, and uses `vi.spyOn` in place of `vi.mock`.
    isolate: false,
    // Tests often wait for a child process or a timer, so four keep two cores busy.
    maxWorkers: 4,
    // Most code of a test runs too briefly to repay V8's last stage of optimising, which takes a tenth of the time.
    execArgv: ["--no-turbofan", "--max-semi-space-size=64"],
    maxConcurrency: 8,
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000 } },
  },
});
