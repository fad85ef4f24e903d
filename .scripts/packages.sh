# shellcheck shell=bash
# Installs the Debian packages that a build needs.

# What could not be installed. The build is tried anyway, since it may be there by other means.
not_installed=()

# adapter_packages PATTERN: what the optional targets whose names match it need.
adapter_packages() {
    sed -nE "s/^($1) .* //p" "${BASH_SOURCE[0]%/*}/../.cmake/greybox-adapters.txt"
}

# included_folders PATH...: the folders of greybox/ that these sources, or the project's files that
# they reach, include.
included_folders() {
    local top=${BASH_SOURCE[0]%/*}/.. files file name base i
    local -A seen=()
    mapfile -t files < <(find "$@" -name '*.[ch]pp' 2>/dev/null)
    for ((i = 0; i < ${#files[@]}; i++)); do
        while read -r name; do
            [[ ! $name =~ ^greybox/([a-z]+)/ ]] || echo "${BASH_REMATCH[1]}"
            for base in "${files[i]%/*}" "$top" "$top/tests"; do
                [[ -f $base/$name ]] || continue
                file=$(realpath -- "$base/$name")
                [[ -n ${seen[$file]:-} ]] || files+=("$file")
                seen[$file]=1
            done
        done < <(sed -nE -e 's,^#include [<"]([^>"]+\.hpp).*,\1,p' \
                         -e '\,^// shares: ,{s,^// shares: +,,; s, +,\n,g; p}' "${files[i]}")
    done
}

# declared_packages PATH...: what the sources in these files and folders ask for.
declared_packages() {
    local search=(grep -rsh --include='*.cpp' --include='*.hpp' --include='*.py')
    { "${search[@]}" -E '^(//|#) packages: ' "$@" || true; } | cut -d: -f2- | tr -s ' \r' '\n'
    if "${search[@]}" -q '^#include <CLI/' "$@"; then echo libcli11-dev; fi
    adapter_packages "$(included_folders "$@" | sort -u | paste -sd'|')"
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
