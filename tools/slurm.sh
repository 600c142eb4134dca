#!/usr/bin/env bash
# Submits one Slurm array task per participant, and a group job that waits for them all.
# Usage: slurm.sh IMAGE.sif BIDS_DIR OUTPUT_DIR [more arguments for both levels]
set -euo pipefail
[ $# -ge 3 ] || { sed -n 's/^# Usage/Usage/p' "$0" >&2; exit 64; }
mkdir -p "$3"
image=$(realpath "$1") bids=$(realpath "$2") output=$(realpath "$3")
shift 3

participants=("$bids"/sub-*/)
labels=$(basename --multiple "${participants[@]}" | xargs printf '%q ')
# --cleanenv hides Slurm's variables, so the allocation is passed as flags.
app=$(printf '%q ' apptainer run --cleanenv --bind "$bids:/data:ro" --bind "$output:/out" "$image" /data /out)
more=$([ $# = 0 ] || printf '%q ' "$@")
resources=(--cpus-per-task 4 --mem 8G --time 2:00:00)

array=$(sbatch --parsable --job-name ictohub --array "0-$((${#participants[@]} - 1))" "${resources[@]}" <<JOB
#!/usr/bin/env bash
labels=($labels)
$app participant --participant-label "\${labels[\$SLURM_ARRAY_TASK_ID]}" --nprocs 4 --mem 7 --skip-bids-validation $more
JOB
)
# afterany: a participant who fails is accounted for in the group report, and does not hold it up.
sbatch --job-name ictohub-group --dependency "afterany:${array%%;*}" "${resources[@]}" <<JOB
#!/usr/bin/env bash
$app group --nprocs 4 --mem 7 $more
JOB
