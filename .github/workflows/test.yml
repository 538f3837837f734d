# Every linter and test, on each push and pull request. The release workflow calls it too.
name: Test

on:
  push:
    branches: ["**"]
  pull_request:
  workflow_call:

permissions:
  contents: read

concurrency:
  group: test-${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    container:
      image: rust:1.95-bookworm
      # The private Godot runs in a mount namespace.
      options: --privileged
    steps:
      - uses: actions/checkout@v4
      # The checkout belongs to the runner's user, and the container runs as root.
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
      - name: Keep the logs and pictures of a failed run
        if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: failure
          path: |
            target/xtask/**/*.log
            target/xtask/**/*.png
