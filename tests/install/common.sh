# shellcheck shell=bash
# What the checks of the install routes share.

# shellcheck source=tests/support/script.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/script.sh"

mkdir home

# as_newcomer [VARIABLE=VALUE...] COMMAND...: runs it with an empty home and nothing else set.
as_newcomer() {
  env -i PATH="$PATH" HOME="$work/home" "$@"
}

# A copy that is there already would make any route pass, and the system ones would remove it.
if as_newcomer gst-inspect-1.0 --exists bilateral; then
  fail "the element is installed on this machine; uninstall it first"
fi

# install_into PREFIX [RUNNER...]: installs the main build; the messages stay in the file `log`.
install_into() {
  at_exit "configure '$build_dir' --prefix=/usr"
  configure "$build_dir" --prefix="$1"
  shift
  quietly meson compile -C "$build_dir"
  quietly "$@" meson install -C "$build_dir" --no-rebuild
}

# Copies the work tree, without its builds.
copy_project() {
  mkdir "$1"
  git -C "$root" ls-files -z --cached --others --exclude-standard |
    tar -C "$root" --null --files-from - --create | tar -C "$1" --extract
}

# filters_clip ROUTE LAUNCHER...: the launcher, which takes a pipeline, must filter the clip, and
# differently with a preset, and must have the other two elements too.
filters_clip() {
  local route=$1 name
  shift
  local -A filters=([plain]=identity [default]=bilateral [preset]='bilateral @preset=strong'
    [denoised]='bilateraldenoise noise=5')
  for name in "${!filters[@]}"; do
    # shellcheck disable=SC2086  # the filter is several words
    quietly as_newcomer "$@" filesrc location=clip.mp4 ! qtdemux ! h264parse ! avdec_h264 ! \
      videoscale ! video/x-raw,width=160,height=120 ! ${filters[$name]} ! \
      filesink location="$name.yuv"
  done
  [[ -s plain.yuv && $(stat -c %s ./*.yuv | uniq | wc -l) == 1 ]] || fail "$route: frames lost"
  if cmp -s plain.yuv default.yuv; then fail "$route: the clip was not filtered"; fi
  if cmp -s default.yuv preset.yuv; then fail "$route: the preset was not loaded"; fi
  if cmp -s plain.yuv denoised.yuv; then fail "$route: the clip was not denoised"; fi
  rm ./*.yuv
  quietly as_newcomer "$@" jointbilateral name=joint ! filesink location=joint.yuv \
    videotestsrc num-buffers=2 ! video/x-raw,format=GRAY8,width=16,height=12 ! joint.sink \
    videotestsrc num-buffers=2 ! video/x-raw,width=64,height=48 ! joint.guide
  (($(stat -c %s joint.yuv) == 2 * 64 * 48)) || fail "$route: jointbilateral lost frames"
  rm joint.yuv
  passed "$route filters a clip, loads a preset and has the other two elements"
}

exports_only_entry_points() {
  local symbols
  symbols=$(nm --dynamic --defined-only --format=just-symbols "$1" | sort | xargs)
  [[ $symbols == 'gst_plugin_bilateral_get_desc gst_plugin_bilateral_register' ]] ||
    fail "$1 exports: $symbols"
  passed "the plugin exports only its entry points"
}
