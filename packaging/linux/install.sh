#!/bin/sh
# Installs Phase Explorer for you alone. It needs no administrator's rights.
set -eu
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd -P)
app=$HOME/.local/lib/phase-explorer
link=$HOME/.local/bin/phase-explorer
data=${XDG_DATA_HOME:-$HOME/.local/share}

mkdir -p "$HOME/.local/lib" "$HOME/.local/bin" "$data/applications" "$data/mime/packages" \
    "$data/icons/hicolor/scalable/apps"
# An older version goes only once the new one is all there.
rm -rf "$app.part"
cp -RP "$here" "$app.part"
chmod -R u+w "$app.part"
rm -rf "$app"
mv "$app.part" "$app"

if [ -e "$link" ] && [ "$(readlink "$link")" != "$app/phase-explorer" ]; then
    echo "$link is another program, and is left as it is."
else
    ln -sf "$app/phase-explorer" "$link"
fi

# A desktop entry escapes twice: once inside the quotes, and once as a string.
# shellcheck disable=SC2016
quoted=$(printf '%s\n' "$app/phase-explorer" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
{
    grep -v '^Exec=' "$app/share/applications/phase-explorer.desktop"
    printf 'Exec="%s" %%f\n' "$quoted"
} >"$data/applications/phase-explorer.desktop"
for file in mime/packages/phase-explorer.xml icons/hicolor/scalable/apps/phase-explorer.svg; do
    cp "$app/share/$file" "$data/$file"
done
if command -v update-mime-database >/dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$data/applications"; fi

echo "Phase Explorer is in your applications menu. To remove it, run $app/uninstall.sh"
