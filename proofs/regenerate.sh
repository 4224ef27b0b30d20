#!/usr/bin/env bash
# Computes every certificate in this directory from scratch, into a new directory.
set -euo pipefail

out=${1:?usage: proofs/regenerate.sh NEW-DIRECTORY}
sdsq=${SDSQ:-sdsq}

# certify DIRECTORY QUESTION...: a square and a proof that there is none are equally welcome.
certify() {
  local directory=$1 code=0
  shift
  "$sdsq" find "$@" --threads 1 --compact -o "$out/$directory" > /dev/null || code=$?
  [ "$code" -le 1 ] || { echo "$directory was not settled" >&2; exit "$code"; }
}

"$sdsq" table --threads 1 --compact -o "$out/table"

for n in $(seq -w 1 16); do
  certify "kinds/bidirectional-$n" "$n" --bidirectional
  certify "kinds/concentric-$n" "$n" --concentric
  certify "kinds/minimal-perfect-$n" "$n" --minimal --perfect
done

# With those, these imply every other answer of `table --all-kinds`, but for two nones whose certificates are too
# large to store. `docs/results.md` has their commands.
certify kinds/magic-bidirectional-04 4 --magic --bidirectional
certify kinds/bidirectional-generic-04 4 --bidirectional --generic
certify kinds/minimal-bidirectional-05 5 --minimal --bidirectional
certify kinds/perfect-generic-05 5 --perfect --generic
certify kinds/magic-concentric-05 5 --magic --concentric
certify kinds/bidirectional-concentric-05 5 --bidirectional --concentric
certify kinds/minimal-concentric-05 5 --minimal --concentric
certify kinds/concentric-generic-05 5 --concentric --generic
certify kinds/minimal-magic-concentric-06 6 --minimal --magic --concentric
for n in $(seq -w 6 12); do
  certify "kinds/perfect-concentric-generic-$n" "$n" --perfect --concentric --generic
  [ "$n" = 06 ] || certify "kinds/minimal-perfect-concentric-$n" "$n" --minimal --perfect --concentric
done

for n in $(seq 1 8); do
  certify "schemes/diagonal-$n" "$n" --scheme diagonal
  certify "schemes/loop-of-2-order-$n" "$n" --scheme loop
done
for n in 2 3 4 5; do
  certify "schemes/cube-$n" "$n" --scheme cube
done
certify schemes/cube-3-bound-14 3 --scheme cube --bound 14
certify schemes/loop-of-3-order-4 4 --scheme loop --length 3

certify variables/order-04-variables-03 4 --variables 3
# The most variables found at each order, with a seed under which the search is short.
while read -r n variables seed; do
  certify "variables/order-$n-variables-$variables" "$n" --variables "$variables" --engine search --seed "$seed"
done <<'RECORDS'
05 03 1
05 04 1
06 04 1
06 05 1
06 06 1
07 05 2
07 06 1
08 07 1
09 10 1
10 11 1
11 14 1
12 15 1
13 18 1
14 19 1
15 22 1
16 23 1
RECORDS

zeros='frequency(0)' negatives='sum(x < 0 for x in cells)' absolute_sum='sum(abs(x) for x in cells)'
certify records/zeros-04 4 --maximize "$zeros"
certify records/zeros-05 5 --maximize "$zeros"
certify records/negatives-04 4 --minimize "$negatives"
certify records/absolute-sum-04 4 --minimize "$absolute_sum"
# The best known values, each as ORDER:VALUE. A given 0 in the corner shortens the search for zeros.
for record in 06:16 07:27 08:36 09:47 10:64; do
  n=$((10#${record%:*}))
  certify "records/zeros-${record%:*}" "$n" --cell "r${n}c$n=0" --where "$zeros >= ${record#*:}"
done
for record in 05:4 06:5 07:7 08:8 09:9 10:12; do
  certify "records/negatives-${record%:*}" "${record%:*}" --where "$negatives <= ${record#*:}"
done
for record in 05:37 06:55 07:79 08:107 09:140 10:177; do
  certify "records/absolute-sum-${record%:*}" "${record%:*}" --where "$absolute_sum <= ${record#*:}"
done

"$sdsq" verify "$out" | tail -n 1
