import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["**/*.test.{ts,js}"],
    exclude: ["node_modules", "dist", ".cache", "cli/starter"],
    maxWorkers: 2,
    // Generous, because no test asserts on speed and CI machines are noisy.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
