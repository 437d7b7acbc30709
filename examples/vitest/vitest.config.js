// Run it with: npx vitest --watch --root examples/vitest
import { watchExits } from "gacl-host/testing";
import { defineConfig } from "vitest/config";

export default defineConfig({ plugins: [watchExits("../../userexits")] });
