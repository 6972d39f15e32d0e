#!/usr/bin/env bash
# The comparisons of docs/methods/papers.md. Results, tables and pictures go to the folder given. It needs SUBMAX_DATA.
# Run again, it goes on where it stopped.
set -euo pipefail
graphs=$(cd "$SUBMAX_DATA/graphs" && pwd)
mkdir -p "${1:-.}" && cd "${1:-.}"

compare() {
  local name=$1
  shift
  submax bench --quiet --no-bound --results "$name.jsonl" "$@" >/dev/null
  submax report "$name.jsonl" -o "$name.md"
  echo "$name"
  cat "$name.md"
}
submax generate ws -n 500 -o ws-500.txt
submax generate ba -n 100000 -o ba-100000.txt
submax generate er -n 100000 -o er-100000.txt
submax generate er -n 2000 -o er-2000.txt

# Chen and Kuhnle 2024
cut=(--objective maxcut -k 200 "$graphs/ba-968.txt")
compare ba-968 "${cut[@]}" --repeat 5 --alg iterated-greedy,atg,ast,anm,fast-random-greedy,ene-nguyen,blits,par-ssp
compare ba-968-no-lazy "${cut[@]}" --repeat 5 --no-lazy --alg iterated-greedy,atg,ast,anm,fast-random-greedy
compare ba-968-slow "${cut[@]}" --repeat 1 --alg iterated-greedy,par-cardinal,par-skp
compare threshold-steps "${cut[@]}" \
  --alg "$(echo {ast,atg}:threshold-step={threshseq,threshold-sampling,prefix,prefix-bisect} | tr ' ' ,)"
compare maxcut --objective maxcut -k 10,30,100,300,1000 --repeat 5 "$graphs/CA-GrQc.txt" \
  --alg iterated-greedy,atg,ast,anm,fast-random-greedy,pig,pitg
submax report maxcut.jsonl --plot maxcut.png >/dev/null

# Breuer, Balkanski and Singer 2020
compare max-cover --objective max-cover -k 500 --repeat 5 "$graphs/CA-GrQc.txt" \
  --alg lazy-greedy,fast,ls-pgb,ltlg,adaptive-sequencing,iterative-filtering,amortized-filtering
compare ws-500 --objective max-cover -k 100 --repeat 5 ws-500.txt \
  --alg lazy-greedy,fast,amortized-filtering,exhaustive-maximization,randomized-parallel-greedy
compare ws-500-no-lazy --objective max-cover -k 100 --repeat 5 --no-lazy --alg fast,ltlg ws-500.txt
compare ba-100000 --objective max-cover -k 100,1000,10000 --alg lazy-greedy,fast,ltlg ba-100000.txt

# Chen, Chen and Kuhnle 2025
compare erdos-renyi --objective maxcut -k 100,1000,10000,20000,35000,50000 --alg atg,pig,pitg,ast er-100000.txt
submax report erdos-renyi.jsonl --plot erdos-renyi.png >/dev/null
compare er-2000 --objective maxcut -k 200 er-2000.txt \
  --alg atg,pig,pitg,ast,anm,par-ssp,par-ssp:bisect=true,fast-random-greedy
compare git-edges --objective maxcut -k 10,100,1000 --alg atg,pig,pitg,random "$graphs/git_edges.csv"
