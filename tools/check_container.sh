#!/usr/bin/env bash
# Builds the image without a Docker engine or a registry, and runs both levels under Singularity's conditions.
# Needs root, buildah and mmdebstrap.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
chmod 755 "$work"
export BUILDAH_ISOLATION=chroot
buildah() { command buildah --storage-driver vfs --root "$work/images" --runroot "$work/run" "$@"; }

# The base trusts what the host trusts, so that the build also works behind a proxy.
mmdebstrap --quiet --variant=minbase --include=python3,python3-venv,ca-certificates \
    --customize-hook='upload /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/ca-certificates.crt' \
    bookworm "$work/base.tar"
base=$(buildah from scratch)
buildah add --quiet "$base" "$work/base.tar" /
buildah commit --quiet --rm "$base" localhost/base
buildah build --quiet --pull=never --build-arg BASE_IMAGE=localhost/base --tag localhost/bids-ictohub .
container=$(buildah from --pull=never localhost/bids-ictohub)
entry=$(buildah inspect --type image --format '{{index .OCIv1.Config.Entrypoint 0}}' localhost/bids-ictohub)

mkdir -m 1777 "$work/data" "$work/out" "$work/tmp"
packages="$work/home/.local/lib/python3.11/site-packages"
mkdir -p "$packages"
echo 'raise SystemExit("the host packages were imported")' >"$packages/numpy.py"

# No network, a UID without a passwd entry, an image that it cannot write to, and a shared /tmp.
inside() {
    local uid=$1 access=$2
    shift 2
    unshare --net buildah --storage-driver vfs --root "$work/images" --runroot "$work/run" run \
        --user "$uid:$uid" --volume "$work/data:/data:$access" --volume "$work/out:/out" \
        --volume "$work/tmp:/tmp" --volume "$work/home:/host-home:ro" "$container" -- "$@"
}
inside 54321 rw env -u HOME bids-ictohub-demo /data/bids
inside 54321 ro env -u HOME "$entry" /data/bids /out/first participant
inside 54321 ro env -u HOME "$entry" /data/bids /out/first group
compiled=$(find "$work/tmp" -name '*.nbc' -printf '%p %T@\n' | sort)
inside 54321 ro env -u HOME "$entry" /data/bids /out/again participant --participant-label sim05
test -n "$compiled"
test "$compiled" = "$(find "$work/tmp" -name '*.nbc' -printf '%p %T@\n' | sort)"
inside 54322 ro env HOME=/host-home "$entry" /data/bids /out/second participant --participant-label sim05
cmp "$work"/out/{first,second}/sub-sim05/sub-sim05_scores.tsv
test -s "$work/out/first/group.html"
echo "Both levels ran in the container; a second run compiled nothing, and a second user got the same scores."
