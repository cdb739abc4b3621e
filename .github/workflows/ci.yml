name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      # .ci/run installs all that it needs on Debian 12, but never CUDA. It needs no GPU.
      - name: Add the CUDA toolkit to Debian
        run: |
          docker build --tag check - <<END
          FROM debian:12
          COPY --from=nvidia/cuda:13.0.0-devel-ubuntu22.04 /usr/local/cuda-13.0 /usr/local/cuda
          END
      - run: docker run --shm-size 1g --volume "$PWD:/mzles" check /mzles/.ci/run
