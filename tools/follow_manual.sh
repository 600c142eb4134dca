#!/usr/bin/env bash
# Runs the commands of one section of containers.md as they stand, and checks what they leave.
# check_container.sh starts this as an unprivileged user, in a home that holds the SIF.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
fail() { echo "Failed: $1" >&2 && exit 1; }
commands() { awk -v title="## $1" '/^## /{mine = $0 == title} /^```/{code = !code; next} mine && code' "$here/containers.md"; }
follow() { [ -n "$1" ] && bash -euxc "$1"; }
inside() { apptainer exec --cleanenv "$@"; }

save_review() {
    cat >"$3/$1_review-a.json" <<REVIEW
{"format": "bids-ictohub review", "version": 1, "participant": "$1", "id": "a", "based_on": [],
 "edits": [{"kind": "soz", "session": "", "contact": "$2", "value": true}]}
REVIEW
}
# Saves a review in another folder, and pastes there the command that the page gives.
review() {
    local file=$1_review-a.json contact command
    outside_zone() {
        awk -F'\t' 'NR == 1 {for (i = 1; i <= NF; i++) at[$i] = i} $at["soz"] == "false" {print $at["name"]}' out/"$1"/*_contacts.tsv
    }
    mapfile -t before < <(outside_zone "$1") && contact=${before[0]}
    mkdir "my downloads"
    save_review "$1" "$contact" "my downloads"
    command=$(python3 -c 'import json, re, sys
print(json.loads(re.search(r"id=\"review-data\">(.*?)</script>", sys.stdin.read(), re.S)[1])["command"])' <"out/$1.html")
    (cd "my downloads" && follow "${command//\{file\}/$file}")
    [ "$(outside_zone "$1" | xargs)" = "${before[*]:1}" ] || fail "the review did not add $contact to the zone."
}
check_results() {
    [ -s out/group.html ] && [ -s out/sub-01.html ] || fail "a report is missing."
    [ -z "$(find out ! -user "$(id -u)")" ] || fail "the results belong to another user."
}
# MNE compiles one small function of its own.
compiled_in() { [ -d "$1" ] && find "$1" -name '*.nbc' ! -name '_numerics_numba*' | wc -l; }

rm -rf "$1" && mkdir -p "$1" .local/lib/python3.11/site-packages
echo 'raise SystemExit("the host packages were imported")' >.local/lib/python3.11/site-packages/numpy.py
cd "$1" && ln -s ../bids-ictohub.sif .

case $1 in
apptainer)
    rm -rf ~/.cache/bids-ictohub
    follow "$(commands "Run with Apptainer")" 2>&1 | tee log
    check_results
    ! grep 'BIDS validator' log || fail "the validator gave no answer, or found errors."
    review sub-01
    inside bids-ictohub.sif bids-ictohub bids out group --share north.zip
    inside bids-ictohub.sif bids-ictohub-pool pooled North=north.zip
    [ -s pooled/group.html ] || fail "the pooled report is missing."
    [ "$(compiled_in ~/.cache/bids-ictohub)" = 0 ] || fail "kernels were compiled, although the image ships them."
    ;;
slurm)
    mkdir tools && cp "$here/slurm.sh" tools
    inside bids-ictohub.sif python -c 'from pathlib import Path
from bids_ictohub.simulation.cohort import PROFILES, simulate_cohort
simulate_cohort(Path("bids"), profiles=PROFILES[4:6])'
    printf 'participant_id,engel\nsub-sim01,IVB\n' >"my outcomes.csv"
    save_review sub-sim02 "$(awk 'NR == 2 {print $1}' bids/sub-sim02/ieeg/*_channels.tsv)" .
    more="--analyses ei --outcome-table 'my outcomes.csv' --review sub-sim02_review-a.json"
    follow "$(commands "Submit to Slurm") $more"
    asked=$(squeue --noheader --format '%P %l %c %m' | sort -u)
    [ "$asked" = "long 4:00:00 2 14306M" ] || fail "Slurm was asked for $asked."
    for _ in {1..900}; do [ -z "$(squeue --noheader)" ] && break || sleep 2; done
    tail slurm-*.out
    [ "$(squeue --noheader --states all --format %T | grep -c COMPLETED)" = 3 ] || fail "not all three jobs completed."
    grep -q '^sub-sim01.*IV' out/group/participants.tsv || fail "the outcome table did not reach the group job."
    review sub-sim01
    ;;
timing)
    # Processor time for the imported patient. A second run has the first one's cache, and a new output folder.
    for run in shipped-first shipped-second compiling-first compiling-second; do
        options=(--env "XDG_CACHE_HOME=$PWD/${run%-*}")
        [[ $run == shipped-* ]] || options+=(--env ICTOHUB_KERNELS=)
        inside "${options[@]}" bids-ictohub.sif bash -c "TIMEFORMAT='$run: %U s user, %S s system, %R s elapsed'
            time bids-ictohub ../apptainer/bids out-$run participant --nprocs 1 --skip-bids-validation &>$run.log"
    done
    [ "$(compiled_in shipped)" = 0 ] && [ "$(compiled_in compiling)" -gt 0 ] || fail "the wrong run compiled."
    cmp out-{shipped,compiling}-first/sub-01/sub-01_scores.tsv || echo "The two builds' scores differ."
    ;;
esac
echo "The $1 step passed."
