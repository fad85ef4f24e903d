# shellcheck shell=bash
# Installs the Debian packages that a build needs.

# What could not be installed. The build is tried anyway, since it may be there by other means.
not_installed=()

# declared_packages PATH...: what the sources in these files and folders ask for.
declared_packages() {
    local search=(grep -rsh --include='*.cpp' --include='*.hpp' --include='*.py')
    { "${search[@]}" -E '^(//|#) packages: ' "$@" || true; } | cut -d: -f2- | tr -s ' \r' '\n'
    if "${search[@]}" -q '^#include <CLI/' "$@"; then echo libcli11-dev; fi
}

missing_packages() {
    local package
    for package in $(printf '%s\n' "$@" | sort -u); do
        case $(dpkg-query --show --showformat='${db:Status-Abbrev}' "$package" 2>/dev/null) in
            *[ih]i*) ;;
            *) echo "$package" ;;
        esac
    done
}

install_packages() {
    local missing as_root=()
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]})) || return 0

    [[ $(id -u) == 0 ]] || as_root=(sudo -n)
    if command -v apt-get >/dev/null && "${as_root[@]}" true 2>/dev/null; then
        echo "Installing ${missing[*]}" >&2
        local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive
                   apt-get -qq -o DPkg::Lock::Timeout=600)
        # apt does not wait for its list lock, so two runs take turns on this file instead. One
        # unreachable source fails the update, yet the packages may well come from another.
        {
            flock 8
            "${apt[@]}" update || true
            "${apt[@]}" install -y --no-install-recommends "${missing[@]}" && return 0
        } 8<"${BASH_SOURCE[0]}" >&2 </dev/null
    fi
    not_installed+=("${missing[@]}")
    explain_not_installed
}

explain_not_installed() {
    ((${#not_installed[@]})) || return 0
    echo "Cannot install packages here. On Debian, run as root:" \
         "apt-get install ${not_installed[*]}" >&2
}
