# shellcheck shell=bash
# For the scripts here that unpack Debian packages into $PEERS, a part in each folder, and install none of them.
# It holds the folder's lock until the script ends.
here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
PEERS=${PEERS:-$HOME/.cache/verglas-peers}
mkdir -p "$PEERS"
PEERS=$(realpath "$PEERS")
exec 9>"$PEERS/lock"
flock 9
work=$(mktemp -d "$PEERS/work.XXXXXX")
trap 'rm -rf "$work"' EXIT

# Starts on the part $1, and sets `apt` to options for package lists and a cache of its own. With no more words
# the sources are the system's, and otherwise those suites of the mirror that the system uses. If $architectures is set,
# the lists are those of the architectures between its commas, and the first is the default.
begin_part() {
  part=$work/$1
  mkdir -p "$part"/{sources,lists/partial,archives/partial,files}
  apt=(-qq -o Dir::State::lists="$part/lists" -o Dir::Cache="$part" -o Debug::NoLocking=1 -o APT::Sandbox::User=root)
  [ -z "${architectures:-}" ] || apt+=(-o APT::Architecture="${architectures%%,*}" -o APT::Architectures="$architectures")
  if [ $# -gt 1 ]; then
    local mirror suite
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
      awk '$1 == "bookworm" && !found++ { print $2 }')
    [ -n "$mirror" ] || { echo "${0##*/}: apt has no source for Debian 12 (bookworm)" >&2; exit 1; }
    for suite in "${@:2}"; do echo "deb $mirror $suite main"; done >"$part/sources/suites.list"
    apt+=(-o Dir::Etc::sourcelist=/dev/null -o Dir::Etc::sourceparts="$part/sources")
  fi
  apt-get "${apt[@]}" update
}

download() { (cd "$part/archives" && apt-get "${apt[@]}" download "$@"); }

# Also fetches every library that the packages need, by telling apt that nothing is installed.
download_with_dependencies() {
  touch "$part/status"
  apt-get "${apt[@]}" -o Dir::State::status="$part/status" install -y --download-only --no-install-recommends "$@"
}

unpack_part() {
  local deb
  for deb in "$part"/archives/*.deb; do dpkg -x "$deb" "$part/files"; done
}

place_part() {
  local place=$PEERS/${part##*/}
  [ ! -e "$place" ] || mv "$place" "$part/former"
  mv "$part/files" "$place"
}

finish_part() {
  unpack_part
  place_part
}

# Writes its input to the file $1 of $PEERS, which a running program never sees half written.
publish() {
  cat >"$work/draft"
  mv "$work/draft" "$PEERS/$1"
}

manifest() {
  printf '{"file_format_version":"1.0.0","ICD":{"api_version":"%s","library_path":"%s"}}\n' "$2" "$3" | publish "$1.json"
}

# Builds ci/$1.c with these options, unless that very text has been built.
compile() {
  [ -e "$PEERS/$1.so" ] && cmp -s "$here/$1.c" "$PEERS/$1.c" && return
  cc -O2 -shared -fPIC "${@:2}" "$here/$1.c" -o "$work/built.so"
  mv "$work/built.so" "$PEERS/$1.so"
  publish "$1.c" <"$here/$1.c"
}
