#!/usr/bin/env bash
# The comparisons of docs/papers.md. Pictures go to the folder given. It needs SUBMAX_DATA.
set -euo pipefail
out=${1:-.}
graphs=$SUBMAX_DATA/graphs
bench() {
  echo "submax bench $*"
  submax bench "$@"
}

echo "Chen and Kuhnle 2024"
bench --objective maxcut -k 200 --repeat 5 "$graphs/ba-968.txt" \
  --alg iterated-greedy,atg,ast,anm,fast-random-greedy,ene-nguyen,blits,par-ssp
bench --objective maxcut -k 200 --repeat 1 --alg iterated-greedy,par-cardinal,par-skp "$graphs/ba-968.txt"
for step in threshseq threshold-sampling prefix prefix-bisect; do
  bench --objective maxcut -k 200 --alg ast,atg --threshold-step $step "$graphs/ba-968.txt"
done
bench --objective maxcut -k 10,30,100,300,1000 --repeat 5 --plot "$out/maxcut.png" "$graphs/CA-GrQc.txt" \
  --alg iterated-greedy,atg,ast,anm,fast-random-greedy,pig,pitg

echo "Breuer, Balkanski and Singer 2020"
bench --objective max-cover -k 500 --repeat 5 "$graphs/CA-GrQc.txt" \
  --alg lazy-greedy,fast,ls-pgb,ltlg,adaptive-sequencing,iterative-filtering,amortized-filtering
submax generate ws -n 500 | bench --objective max-cover -k 100 --repeat 5 - \
  --alg lazy-greedy,fast,amortized-filtering,exhaustive-maximization,randomized-parallel-greedy
submax generate ba -n 100000 | bench --objective max-cover -k 100,1000,10000 --alg lazy-greedy,fast,ltlg -

echo "Chen, Chen and Kuhnle 2025"
submax generate er -n 100000 | bench --objective maxcut -k 100,1000,10000,20000,35000,50000 - \
  --alg atg,pig,pitg,ast --plot "$out/erdos-renyi.png"
submax generate er -n 2000 | bench --objective maxcut -k 200 - \
  --alg atg,pig,pitg,ast,anm,par-ssp,fast-random-greedy
submax generate er -n 2000 | bench --objective maxcut -k 200 --alg par-ssp --bisect -
