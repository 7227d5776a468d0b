# shellcheck shell=bash disable=SC2154  # .ci/run sets ci_dir
# Stages that use the project as its manual says: the demo, the examples and each way to install.

build_with_codecs() {
  require_codec_packages "$@"
  build_gcc
}

stage_demo() {
  build_with_codecs ffmpeg
  tests/scripts/demo
}

stage_examples() {
  build_with_codecs python3-gi gir1.2-gstreamer-1.0 python3-numpy gstreamer1.0-x \
    fonts-dejavu-core xvfb xauth xdotool
  tests/examples/apps
  xvfb-run --auto-servernum --server-args='-screen 0 1284x480x24' tests/examples/camera
}

stage_recipes() {
  build_with_codecs python3-gi gir1.2-gst-rtsp-server-1.0 python3-numpy ffmpeg fonts-dejavu-core
  export GST_PLUGIN_PATH=$BUILD_DIR/gst
  /usr/bin/python3 -B tests/examples/recipes.py
  /usr/bin/python3 -B tests/examples/joint_recipes.py
  tests/examples/denoiser_pictures.py "$ci_dir"
}

stage_install() {
  build_with_codecs
  tests/install/system
  tests/install/user
  tests/install/prefix
}

stage_static() {
  build_with_codecs
  tests/install/static
}

stage_subproject() {
  require_codec_packages git
  # Only the route is in question, so one target is enough.
  CXXFLAGS=-DHWY_COMPILE_ONLY_SCALAR tests/install/subproject
}

stage_package() {
  require_codec_packages git build-essential debhelper lintian python3-gi gir1.2-gstreamer-1.0
  DEB_CXXFLAGS_APPEND="$(avx2_only) -g1" tests/install/package
}
