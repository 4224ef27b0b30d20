#!/usr/bin/env bash
# Installs the outside programs that the tests drive, on Debian or Ubuntu. It does nothing if they are all there.
# Arguments name further programs, which only CI needs.
set -euo pipefail

declare -A packages=(
  [cadical]=cadical [minisat]=minisat [cryptominisat5]=cryptominisat [picosat]=picosat [z3]=z3 [cvc5]=cvc5
  [clasp]=clasp [minizinc]=minizinc [parallel]=parallel [rsvg-convert]=librsvg2-bin [script]=bsdutils [g++]=g++
)
declare -A further=([coqc]=coq [make]=make)
for program in "$@"; do packages[$program]=${further[$program]}; done
missing=()
for program in "${!packages[@]}"; do
  command -v "$program" > /dev/null || missing+=("${packages[$program]}")
done
[ ${#missing[@]} -gt 0 ] || exit 0

as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo)
"${as_root[@]}" apt-get update
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "${missing[@]}"
