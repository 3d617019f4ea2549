# What .ci/run cannot try on Linux alone.
name: Other machines

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: astral-sh/setup-uv@v6
        with:
          python-version: ${{ matrix.python }}
      - run: uv sync --locked --all-extras
      - run: uv run pytest
        env:
          # So that a test which needs Chromium, Redis or LaTeX skips where they are absent.
          CI: ""

  image:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: docker build --tag hydrovol .
      - name: Fit a model in it
        run: >
          docker run --rm --volume "$PWD/data:/examples:ro" hydrovol
          hydrovol fit /examples/soi.csv --suggest
      - name: Start its server
        run: |
          docker run --detach --name hydrovol --publish 127.0.0.1:8050:8050 hydrovol
          curl --fail --retry 60 --retry-delay 2 --retry-all-errors http://127.0.0.1:8050/healthz
      - if: failure()
        run: docker logs hydrovol
