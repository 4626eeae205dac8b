#!/bin/sh
# Adds the Anchorplan in this folder to your applications menu. Run it again if the folder moves.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
# These characters are special in a desktop entry's command.
program=$(printf '%s' "$here/anchorplan" | sed 's/\\/\\\\\\\\/g; s/["`$]/\\\\&/g; s/%/%%/g')
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/anchorplan.desktop"
    printf 'Exec="%s" %%f\nIcon=%s\n' "$program" "$here/anchorplan.svg"
} >"$menu/anchorplan.desktop"
echo "Added $menu/anchorplan.desktop. Delete that file to take Anchorplan off the menu."
