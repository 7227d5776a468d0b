#!/bin/sh
# Run by `meson install`: says what to set if GStreamer will not find the plugin.
#
#   install-advice.sh PLUGIN_DIR SYSTEM_PLUGIN_DIR
set -eu

# A staged install is not where the plugin will run.
[ -z "${DESTDIR:-}" ] || exit 0

installed=$(cd "$1" && pwd -P)
default=${XDG_DATA_HOME:-${HOME:-}/.local/share}/gstreamer-1.0/plugins:$2
searched=${GST_PLUGIN_SYSTEM_PATH_1_0-${GST_PLUGIN_SYSTEM_PATH-$default}}
IFS=:
for dir in $searched; do
  if [ -d "$dir" ] && [ "$(cd "$dir" && pwd -P)" = "$installed" ]; then exit 0; fi
done

# GStreamer ignores the plain variable while the versioned one is set.
variable=GST_PLUGIN_PATH${GST_PLUGIN_PATH_1_0+_1_0}
escaped=$(printf '%s' "$1" | sed 's/["$`\\]/\\&/g')
cat <<END

GStreamer does not search $1. To use the element, set:

  export $variable="$escaped\${$variable:+:\$$variable}"

END
