name: CI

on:
  push:
    branches: ["**"]
  pull_request:
  schedule:
    - cron: "17 2 * * *"

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  check:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-24.04
    env:
      CHROMIUM: /usr/bin/google-chrome
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # .ci/semver reads the releases from the history.
      - uses: actions/setup-node@v6
        with:
          node-version: 24
      - run: >-
          rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile default
          --target wasm32-unknown-unknown,x86_64-pc-windows-gnu,aarch64-unknown-linux-gnu,aarch64-apple-darwin
      - run: bash .ci/run

  fuzz:
    if: github.event_name == 'schedule'
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: bash .ci/fuzz 600
      - if: failure()
        uses: actions/upload-artifact@v7
        with:
          name: findings
          path: found
