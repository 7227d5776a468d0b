# shellcheck shell=bash disable=SC2154  # .ci/run sets ci_dir
# Stages that read the sources without running them.

# Prints the project's files that match the patterns, new ones included.
project_files() {
  git ls-files --cached --others --exclude-standard -- "$@"
}

stage_format() {
  require_packages git clang-format-14
  project_files '*.c' '*.cc' '*.h' | xargs -d '\n' clang-format-14 --dry-run --Werror
}

stage_shell() {
  require_packages git shellcheck
  git grep --untracked -lE '^#(!.*\b(ba)?sh$| shellcheck shell=)' -- ':!*.md' |
    xargs -d '\n' shellcheck --external-sources
}

stage_python() {
  require_packages git python3-flake8 python3-mypy
  project_files '*.py' | xargs -d '\n' /usr/bin/python3 -m flake8 --max-line-length 100
  # Tests need no annotations. Debian has no type stubs for PyGObject.
  project_files '*.py' ':!tests/' | xargs -d '\n' /usr/bin/python3 -m mypy --strict \
    --ignore-missing-imports --cache-dir "$ci_dir/mypy"
}

# Older versions walk through the system headers too, which takes three times as long.
require_tidy() {
  require_build_packages git clang-tidy-22
}

stage_tidy() {
  require_tidy
  # For its compile commands and generated headers. Without the precompiled one, a missing include
  # shows.
  local dir=$ci_dir/tidy
  CC=gcc CXX=g++ configure "$dir" -Dtests=enabled -Dexamples=enabled -Db_pch=false \
    -Dcpp_args="$(avx2_only)"
  # The analyzer explores each instance of an unrolled kernel to its limit, which by default takes
  # minutes for one file. This is the limit of its own shallow mode.
  local budget=(-Xclang -analyzer-config -Xclang max-nodes=75000)
  project_files '*.c' '*.cc' |
    xargs -d '\n' -n 1 -P "$(nproc)" nice -n 19 clang-tidy-22 --quiet -p "$dir" \
      --extra-arg=-Wno-unknown-warning-option "${budget[@]/#/--extra-arg=}" 2>&1 |
    sed '/^[0-9]* warnings\? generated/d'
}
