#!/usr/bin/env bash
# Builds the image without a Docker engine or a registry, and follows docs/containers.md as an unprivileged user.
# Usage: check_container.sh [FOLDER [STEP ...]]   A folder keeps the base and the layers for the next time.
# Needs root, buildah, mmdebstrap and apptainer. The slurm step runs where Slurm and munge are installed.
set -euo pipefail
cd "$(dirname "$0")/.."
user=${ICTOHUB_CHECK_USER:-${SUDO_USER:?Run this with sudo, or name an unprivileged user in ICTOHUB_CHECK_USER.}}
work=$(realpath -m "${1:-$(mktemp -d)}")
[ $# -gt 0 ] || trap 'rm -rf --one-file-system "$work"' EXIT
install -d -m 755 "$work"
install -d -o "$user" "$work/home"
install -m 755 -t "$work" tools/{follow_manual,slurm}.sh docs/containers.md

as_user() {
    (cd "$work/home" && setpriv --reuid "$user" --regid "$(id -g "$user")" --init-groups \
        env -i HOME="$work/home" APPTAINER_HOME="$work/home" \
        PATH="$PATH" LANG=C.UTF-8 ${SLURM_CONF:+"SLURM_CONF=$SLURM_CONF"} "$@")
}
buildah() { BUILDAH_ISOLATION=chroot command buildah --root "$work/images" --runroot "$work/run" "$@"; }

step_image() {
    if ! buildah inspect --type image localhost/base &>/dev/null; then
        # The base trusts what the host trusts, so that the build also works behind a proxy.
        [ -s "$work/base.tar" ] || mmdebstrap --quiet --variant=minbase --include=python3,python3-venv,ca-certificates \
            --customize-hook='upload /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/ca-certificates.crt' \
            bookworm "$work/base.tar"
        base=$(buildah from scratch)
        buildah add --quiet "$base" "$work/base.tar" /
        buildah commit --quiet --rm "$base" localhost/base
    fi
    buildah build --layers --pull=never --build-arg BASE_IMAGE=localhost/base --tag localhost/bids-ictohub .
}
step_sif() {
    rm -f "$work/bids-ictohub.tar"
    buildah push --quiet localhost/bids-ictohub "docker-archive:$work/bids-ictohub.tar:bids-ictohub:latest"
    as_user apptainer build --force --mksquashfs-args "-comp lz4" bids-ictohub.sif "docker-archive://$work/bids-ictohub.tar"
}
step_apptainer() { as_user "$work/follow_manual.sh" apptainer; }
step_timing() { as_user "$work/follow_manual.sh" timing; }
# Docker's conditions: a UID without a passwd entry or a home, and an image that it cannot write to. No network either.
step_stranger() {
    rm -rf "$work/stranger" && install -d -m 1777 "$work"/stranger/{out,tmp}
    container=$(buildah from --pull=never localhost/bids-ictohub)
    BUILDAH_ISOLATION=chroot unshare --net buildah --root "$work/images" --runroot "$work/run" run --user 54321:54321 \
        --volume "$work/home/apptainer/bids:/data:ro" --volume "$work/stranger/out:/out" --volume "$work/stranger/tmp:/tmp" \
        "$container" -- env -u HOME bids-ictohub /data /out participant --analyses dtf
    buildah rm "$container" >/dev/null
    test -s "$work/stranger/out/sub-01.html"
    test -z "$(find "$work/stranger/tmp" -name '*.nbc')"
    echo "The stranger step passed."
}
step_slurm() {
    command -v slurmctld >/dev/null || { echo "Skipped: Slurm is not installed." && return; }
    (
        # shellcheck source=tools/one_node_slurm.sh
        source tools/one_node_slurm.sh "$work/slurm"
        as_user "$work/follow_manual.sh" slurm
    )
}

steps=("${@:2}")
[ $# -gt 1 ] || steps=(image sif apptainer timing stranger slurm)
for step in "${steps[@]}"; do
    echo "== $step"
    "step_$step"
done
