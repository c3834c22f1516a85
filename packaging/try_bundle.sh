#!/usr/bin/env bash
# Tries the built Linux app as a user would: unprivileged, with an empty home and no Python on the PATH, from a
# read-only folder with an awkward name. Run it as root after `dev.py bundle`. Needs xvfb, xdotool, openbox
# and ffmpeg.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
home="$work/home" app="$work/Épi GUI (à moi)/epigui"
trap 'kill $(jobs -p) 2>/dev/null; rm -rf "$work"' EXIT

mkdir -p "$home" "$(dirname "$app")" "$work/programs"
ln -s "$(command -v ffmpeg)" "$work/programs/ffmpeg"
cp "$root"/resources/examples/{sirs,two-sex-si,school-contacts,influenza-schools}.toml "$work"
printf 'Age,Positive,Tested\n2,20,100\n5,45,100\n10,70,100\n20,90,100\n' >"$work/survey.csv"
tar -xzf "$root"/dist/epigui-*-linux-*.tar.gz -C "$(dirname "$app")"
"$root/build/environment/bin/python" -c "
import openpyxl
book = openpyxl.Workbook()
for row in [('Age', 'Death rate'), ('0-19', 0.002), ('20-59', 0.00625), ('60+', 0.07)]:
    book.active.append(row)
book.save('$work/mortality.xlsx')"
chmod -R a+rX,a-w "$work"
chown nobody "$home" && chmod u+w "$home" "$work"

Xvfb -displayfd 3 -screen 0 1366x768x24 3>"$work/display" 2>/dev/null &
until [ -s "$work/display" ]; do sleep 0.2; done
DISPLAY=":$(cat "$work/display")"
export DISPLAY
openbox >/dev/null 2>&1 &

wait_for() {
  for _ in $(seq 300); do eval "$1" >/dev/null 2>&1 && return; sleep 0.4; done
  echo "FAILED at line ${BASH_LINENO[-2]}, in the window '$(title)': $1"; cat "$work/log"; exit 1
}
title() { xdotool getactivewindow getwindowname; }
window() { wait_for "title | grep -q '$1'"; sleep "${2:-1}"; }
keys() { xdotool key --delay 80 "$@"; }
# A dialog ignores Return until its preview is ready, however long that takes.
confirm() { wait_for "! { title | grep -q '$1'; } || { keys Return; sleep 2; false; }"; }
name_file() { window "$1"; keys ctrl+a; xdotool type "$2"; sleep 0.5; keys Return; }
as_user() {
  cd "$home" && exec setpriv --reuid=nobody --regid=nogroup --clear-groups \
    env -i HOME="$home" PATH="$work/programs" DISPLAY="$DISPLAY" LANG=C.UTF-8 "$app/epigui" "$@"
}
command_line() { (as_user "$@") >>"$work/log" 2>&1 || { echo "FAILED: epigui $*"; tail "$work/log"; exit 1; }; }
launch() {
  (as_user "$@") >>"$work/log" 2>&1 &
  program=$!
  window EpiGUI 2
}
kernels() { find "$home" -name '*.nbc' -printf '%p %T@\n' | sort; }

# With a contact matrix, so that the rarer kernels are needed too.
command_line outcomes "$work/influenza-schools.toml"
command_line analyze "$work/school-contacts.toml"
[ -z "$(kernels)" ] || { echo "FAILED: the app compiled a kernel that it should have shipped with"; exit 1; }

launch
keys ctrl+n; window Examples; xdotool type gonorr; sleep 1; keys Return; window Gonorrhoea 2
xdotool mousemove 700 230 mousedown 1 mousemove 740 215 sleep 0.2 mousemove 800 225 sleep 0.2 mouseup 1
window '\* — EpiGUI'
keys ctrl+i; name_file "Import a table" "$work/mortality.xlsx"; window "Import mortality"; confirm "Import mortality"
window EpiGUI 4
for format in pdf svg gif; do
  keys ctrl+e; window Export 4; keys "${format:0:1}"; sleep 2; keys Return; name_file "Save the" "$home/figure.$format"
  wait_for "[ -s '$home/figure.$format' ]"; window EpiGUI
done
keys ctrl+s; name_file Save "$home/model.toml"; wait_for "[ -s '$home/model.toml' ]"; window EpiGUI
keys ctrl+q; wait "$program"
grep -q 0.00625 "$home/model.toml"
[ "$(grep '^recovery' "$home/model.toml")" != "$(grep '^recovery' "$root/resources/examples/gonorrhoea.toml")" ]
grep -q Susceptible "$home/figure.svg"; head -c4 "$home/figure.pdf" | grep -q PDF; head -c3 "$home/figure.gif" | grep -q GIF

launch "$home/figure.svg"; window Gonorrhoea
wait_for '[ -n "$(kernels)" ]'  # the tuned ones, made in the background
keys ctrl+q; wait "$program"
ls "$home"/.cache/epigui/matplotlib/fontlist-*.json >/dev/null

# Each of these reaches libraries that trimming might have taken.
command_line figure "$work/sirs.toml" --view map --view plan --view equations --out explored.png
command_line report "$work/two-sex-si.toml" --out report.html
command_line movie "$work/sirs.toml" --seconds 1 --out run.mp4
command_line fit "$work/survey.csv" --shape farrington
command_line examples measles
command_line calibrate "$work/sirs.toml" --data "$work/survey.csv" --as serology --vary infectiousness
command_line uncertainty measles.toml --range recovery 0.8 1.25 --draws 200

find "$home/.cache/epigui" "$home/.config/epigui" -type f -exec truncate --size=100 {} +
chmod -R a-w "$home/.cache" "$home/.config"
launch
# A figure is written only once the example has been solved.
keys ctrl+e; window Export 3; keys Return; name_file "Save the" "$home/again.pdf"; wait_for "[ -s '$home/again.pdf' ]"
window EpiGUI; keys ctrl+s; name_file Save "$home/again.toml"; window EpiGUI 2; keys ctrl+q; wait "$program"

if grep Traceback -A20 "$work/log"; then exit 1; fi
echo "The app solved without compiling, opened an example, took a drawing and an xlsx, exported PDF, SVG and GIF,"
echo "ran its commands, and solved with its cache and settings damaged and unwritable."
