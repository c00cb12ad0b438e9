#!/bin/bash
# Puts real 32-bit MicroPython into the user's cache, from Debian's packages alone:
#   micropython32          the i386 Unix port, for most tests and for `chairpod replay`
#   cortex-m0.elf, -m4.elf the same source for QEMU's MPS2 boards, for instruction counts
#   flashable.elf          the Cortex-M0+ as a board that boots from flash, for `chairpod flash`
# It needs Debian 12 or 13 on x86-64, and root only to install missing compilers and QEMU.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
rig=${CHAIRPOD_RIG:-${XDG_CACHE_HOME:-$HOME/.cache}/chairpod/rig}
packages=(dpkg-dev gcc libc6-dev make qemu-system-arm gcc-arm-none-eabi libnewlib-arm-none-eabi)

give_up() {
  echo "No MicroPython rig: $1" >&2
  exit 1
}

# A private apt state, so that the system's lists, architectures and libc stay as they are.
configure_apt() {
  local mirror key=signed-by=/usr/share/keyrings/debian-archive-keyring.gpg
  # shellcheck disable=SC2016
  mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep -m1 '/debian/\?$') ||
    give_up "apt has no Debian mirror among its sources."
  mkdir -p lists/partial cache/archives/partial
  printf '%s\n' "deb [arch=i386 $key] $mirror trixie main" "deb-src [$key] $mirror trixie main" >sources.list
  cat >apt.conf <<CONF
Dir::Etc::sourcelist "$PWD/sources.list"; Dir::Etc::sourceparts "-";
Dir::State::lists "$PWD/lists"; Dir::Cache "$PWD/cache";
APT::Architectures {"amd64"; "i386";}; APT::Sandbox::User "$(id -un)";
CONF
  apt-get -c apt.conf update -qq
}

unpack_unix_port() {
  apt-get -c apt.conf download -qq \
    {micropython,libc6,libffi8,libmbedcrypto16,libmbedtls21,libmbedx509-7,libgcc-s1}:i386
  for deb in *.deb; do dpkg-deb -x "$deb" "$rig/root"; done
  cat >"$rig/micropython32" <<'LAUNCHER'
#!/bin/sh
usr=$(dirname "$(readlink -f "$0")")/root/usr
exec "$usr/lib/i386-linux-gnu/ld-linux.so.2" --library-path "$usr/lib/i386-linux-gnu" "$usr/bin/micropython" "$@"
LAUNCHER
  chmod +x "$rig/micropython32"
}

# From the source, for a CPU, under a name, with any further make variables.
build_image() {
  make -s -C "$1/ports/qemu" -j"$(nproc)" \
    BOARD=POD BOARD_DIR="$PWD/board" BUILD="$PWD/$2" CPU="$2" "${@:4}" >/dev/null
  install "$2/firmware.elf" "$rig/$3.elf"
}

build_cortex_m() {
  apt-get -c apt.conf source -qq micropython >/dev/null
  local source cpu
  source=$(echo "$PWD"/micropython-*/)
  cp -r "$here/board" board # MicroPython's makefiles cannot take a path with spaces
  make -s -C "$source/mpy-cross" -j"$(nproc)" >/dev/null
  for cpu in m0 m4; do
    build_image "$source" $cpu cortex-$cpu
  done
  build_image "$source" m0 flashable FLASHABLE=1
}

[ -f /etc/debian_version ] && [ "$(uname -m)" = x86_64 ] || give_up "it needs Debian on x86-64."
bash "$here/../apt.sh" "${packages[@]}" || give_up "its compilers and QEMU are missing."
recipe=$(cat "$0" "$here"/board/*.* | sha256sum)
[ "$(cat "$rig/recipe" 2>/dev/null)" = "$recipe" ] && exit 0

echo "Building the MicroPython rig in $rig (about a minute, once)" >&2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$rig"
cd "$scratch"
configure_apt
unpack_unix_port
build_cortex_m
echo "$recipe" >"$rig/recipe"
