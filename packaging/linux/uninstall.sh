#!/bin/sh
# Removes what install.sh installed, and the compiled kernels. Your models and settings stay.
set -eu
app=$HOME/.local/lib/phase-explorer
link=$HOME/.local/bin/phase-explorer
data=${XDG_DATA_HOME:-$HOME/.local/share}

if [ ! -d "$app" ]; then
    echo "Phase Explorer is not installed in $app." >&2
    exit 1
fi
if [ "$(readlink "$link")" = "$app/phase-explorer" ]; then rm "$link"; fi
rm -f "$data/applications/phase-explorer.desktop" "$data/mime/packages/phase-explorer.xml" \
    "$data/icons/hicolor/scalable/apps/phase-explorer.svg"
rm -rf "$app" "${XDG_CACHE_HOME:-$HOME/.cache}/phase-explorer"
if command -v update-mime-database >/dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$data/applications"; fi

echo "Phase Explorer is removed. Any models and settings of yours are still in $data/phase-explorer."
