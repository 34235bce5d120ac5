# What .ci/run can only emulate: Windows, macOS, ARM and MATLAB. A tag also makes a release.
name: Platforms

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  archive:
    strategy:
      fail-fast: false
      matrix:
        # The oldest Ubuntu, since an archive needs the glibc that it was built with.
        os: [windows-latest, macos-latest, macos-15-intel, ubuntu-22.04, ubuntu-22.04-arm]
    runs-on: ${{ matrix.os }}
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup update stable --no-self-update
      - run: cargo xtask dist
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
      - run: cargo xtask test rust header
      # There is no MATLAB for ARM Linux.
      - if: ${{ !endsWith(matrix.os, '-arm') }}
        uses: matlab-actions/setup-matlab@v2
      - if: ${{ !endsWith(matrix.os, '-arm') }}
        uses: matlab-actions/run-command@v2
        with:
          command: addpath('tests/platforms'); try_archive('target/dist')

  release:
    if: github.ref_type == 'tag'
    needs: archive
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" afx-* --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
