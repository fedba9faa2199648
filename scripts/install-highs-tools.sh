#!/usr/bin/env bash
# Installs what `--features highs` needs to build: a C++ compiler, CMake and libclang.
set -euo pipefail

as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo)

if command -v apt-get >/dev/null; then
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends g++ make cmake libclang-dev
elif command -v dnf >/dev/null; then
    "${as_root[@]}" dnf install -y gcc-c++ make cmake clang-devel
else
    echo "Install a C++ compiler, CMake and libclang with your package manager." >&2
    exit 1
fi
