# A tag such as v1.2.0 builds every platform and publishes the packages. A run by hand only builds.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml

  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest runner, since a library needs the glibc that it was built with.
          - platform: linux-x86_64
            runner: ubuntu-22.04
          - platform: linux-arm64
            runner: ubuntu-22.04-arm
          - platform: windows-x86_64
            runner: windows-latest
          - platform: macos-universal
            runner: macos-latest
            targets: aarch64-apple-darwin x86_64-apple-darwin
          - platform: android-arm64
            runner: ubuntu-latest
            targets: aarch64-linux-android
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - name: The tag is the version
        if: github.ref_type == 'tag'
        run: grep "^version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - if: matrix.targets
        run: rustup target add ${{ matrix.targets }}
      - run: cargo fetch --locked
      - run: cargo xtask build ${{ matrix.platform }}
      - name: Try the command
        if: matrix.platform != 'android-arm64'
        run: |
          mote=target/xtask/binaries/${{ matrix.platform }}/mote
          "$mote" generate room --points 300k -o "$RUNNER_TEMP/é.laz"
          "$mote" import "$RUNNER_TEMP/é.laz" -o "$RUNNER_TEMP/é.mote"
          "$mote" verify "$RUNNER_TEMP/é.mote"
          "$mote" export tests/released/format-1/hall.mote --edits tests/released/format-1/hall.edits -o "$RUNNER_TEMP/é.ply"
      - name: Try the C SDK, with no Vulkan driver
        if: matrix.platform != 'android-arm64'
        env:
          VK_DRIVER_FILES: none.json
        run: |
          cargo xtask --no-build package ${{ matrix.platform }}
          cp tests/packages/no_vulkan.c target/xtask/package/sdk/example/example.c
          cd target/xtask/package/sdk
          cmake -S example -B build
          cmake --build build
          if [ -d build/Debug ]; then build/Debug/example; else build/example; fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: target/xtask/binaries/${{ matrix.platform }}
          if-no-files-found: error

  package:
    needs: [test, build]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - uses: actions/download-artifact@v4
        with:
          path: target/xtask/binaries
      - run: cargo fetch --locked
      - run: cargo xtask --no-build package linux-arm64 windows-x86_64 macos-universal android-arm64
      - uses: actions/upload-artifact@v4
        with:
          name: dist
          path: |
            dist/*.zip
            dist/*.tgz
            dist/*.tar.gz
      - name: Publish
        if: github.ref_type == 'tag'
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          git fetch dist/mote-unity.git "refs/tags/$GITHUB_REF_NAME:refs/tags/unity/$GITHUB_REF_NAME"
          git push --force origin "refs/tags/unity/$GITHUB_REF_NAME"
          gh release create "$GITHUB_REF_NAME" dist/*.zip dist/*.tgz dist/*.tar.gz --generate-notes
