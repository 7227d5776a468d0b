# shellcheck shell=bash
# Finds and installs dependencies. Everything is named by its Debian package.

# Runs a command. If `log_file` is set, its output goes there, and a failure shows the end.
logged() {
  if [[ -z ${log_file:-} ]]; then
    "$@"
  elif ! "$@" >>"$log_file" 2>&1; then
    show_log_end
    return 1
  fi
}

show_log_end() {
  echo "The end of $log_file:"
  tail -n 15 "$log_file" | sed 's/^/  /'
} >&2

# Runs a command as root.
as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

has_element() {
  gst-inspect-1.0 --exists "$1"
}

# Prints the Python that has PyGObject. The system's comes first: one from a virtual environment
# does not see the distribution's modules.
gi_python() {
  local python
  for python in /usr/bin/python3 python3; do
    if "$python" -c 'import gi' 2>/dev/null; then
      echo "$python"
      return
    fi
  done
  return 1
}

# True if what the package provides is there. What users need is probed for, so that any
# distribution's copy counts; the rest is asked of dpkg.
is_present() {
  case $1 in
    gcc) command -v "${CC:-cc}" || command -v cc ;;
    g++) command -v "${CXX:-c++}" || command -v c++ ;;
    meson) command -v meson ;;
    ninja-build) command -v ninja ;;
    pkgconf) command -v pkg-config ;;
    libhwy-dev) pkg-config --exists libhwy ;;
    check) pkg-config --exists check ;;
    libgstreamer1.0-dev) pkg-config --exists gstreamer-1.0 gstreamer-controller-1.0 ;;
    libgstreamer-plugins-base1.0-dev) pkg-config --exists gstreamer-video-1.0 gstreamer-app-1.0 ;;
    gstreamer1.0-tools) command -v gst-inspect-1.0 ;;
    gstreamer1.0-plugins-base) has_element videoconvert ;;
    gstreamer1.0-plugins-good) has_element qtdemux ;;
    gstreamer1.0-plugins-bad) has_element h264parse ;;
    gstreamer1.0-plugins-ugly) has_element x264enc ;;
    gstreamer1.0-libav) has_element avdec_h264 ;;
    python3-gi) gi_python ;;
    gir1.2-gstreamer-1.0) "$(gi_python)" -c 'import gi; gi.require_version("Gst", "1.0")' ;;
    gir1.2-gst-plugins-base-1.0)
      "$(gi_python)" -c 'import gi; gi.require_version("GstVideo", "1.0")'
      ;;
    *) [[ $(dpkg-query -W -f '${db:Status-Status}' "$1") == installed* ]] ;;
  esac >/dev/null 2>&1
}

# Installs those of the packages that are missing. Where it cannot, it names them and exits.
require_packages() {
  local package missing=()
  for package; do
    is_present "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  if ! command -v apt-get >/dev/null; then
    echo "Install your system's equivalents of these Debian packages: ${missing[*]}" >&2
    exit 1
  fi
  if ((EUID != 0)) && ! command -v sudo >/dev/null; then
    echo "There is no sudo here. As root, run: apt-get install ${missing[*]}" >&2
    exit 1
  fi
  echo "Installing ${missing[*]}"
  # One unreachable source fails the update, though the others may well have the packages.
  logged as_root apt-get update -qq || true
  logged as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -q --no-install-recommends --no-remove "${missing[@]}" || {
    echo "Could not install: ${missing[*]}" >&2
    exit 1
  }
}
