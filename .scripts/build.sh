# shellcheck shell=bash
# What the run scripts share. Nothing here changes directory or writes to standard output, so a
# program gets the caller's relative paths and has the output to itself.

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd -P)
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
toolchain=(g++ cmake ninja-build libeigen3-dev libfmt-dev)

# shellcheck source=.scripts/packages.sh
source "$root/.scripts/packages.sh"

fail() {
    echo "$*" >&2
    explain_not_installed
    exit 1
}

# install_for PATH...: the toolchain, the library's dependencies, and what these sources declare.
install_for() {
    local declared
    mapfile -t declared < <(declared_packages "$@")
    install_packages "${toolchain[@]}" "${declared[@]}"
}

# program_names FOLDER: the names of its NAME.cpp and NAME/*.cpp.
program_names() {
    find "$root/$1" -maxdepth 2 -name '*.cpp' -not -path "$root/$1/support/*" -printf '%P\n' |
        sed -E 's,(/.*|\.cpp)$,,' | sort -u
}

# require_program FOLDER NAME
require_program() {
    local known
    for known in $(program_names "$1"); do
        [[ $known != "$2" ]] || return 0
    done
    fail "There is no '$2' in $1/. Choose from: $(program_names "$1" | xargs)"
}

writable() {
    mkdir -p -- "$1" 2>/dev/null && [[ -w $1 && (! -e $1/lock || -w $1/lock) ]]
}

# choose_build_dir TREE: sets build_dir to the first place where this user can build.
choose_build_dir() {
    if [[ -n ${GREYBOX_BUILD_DIR:-} ]]; then
        build_dir=$(realpath -m -- "$GREYBOX_BUILD_DIR/$1")
        writable "$build_dir" || fail "Cannot write to $build_dir. Change GREYBOX_BUILD_DIR."
        return
    fi
    build_dir=$root/.build/$1
    writable "$build_dir" && return
    build_dir=${XDG_CACHE_HOME:-${HOME:-}/.cache}/greybox/$(cksum <<<"$root" | cut -d' ' -f1)/$1
    writable "$build_dir" && return
    # A user without a home, as in many containers. Anyone could have made this folder first.
    local private=${TMPDIR:-/tmp}/greybox-$EUID
    mkdir -m 700 -- "$private" 2>/dev/null || true
    build_dir=$private/${build_dir##*/greybox/}
    [[ -O $private && ! -L $private ]] && writable "$build_dir" && return
    fail "Found no folder to build in. Set GREYBOX_BUILD_DIR to one that you can write to."
}

# configure TREE CMAKE_OPTION...: sets build_dir, and holds its lock until `unlock` or the end.
configure() {
    choose_build_dir "$1"
    shift
    exec 9>>"$build_dir/lock"
    flock --nonblock 9 || { echo "Waiting for another run in $build_dir" >&2 && flock 9; }

    # CMake's cache does not survive a move of the checkout, and would keep an old compiler.
    local settings="$root $build_dir ${CXX:-} ${CXXFLAGS:-} $*"
    # Nor would CMake notice optional libraries that were installed since.
    settings+=" $(missing_packages "$(adapter_packages '[a-z]+')" | xargs)"
    [[ $(cat "$build_dir/settings" 2>/dev/null) != "$settings" ]] || return 0
    rm -f -- "$build_dir/settings"
    cmake --fresh --log-level=NOTICE -G Ninja -S "$root" -B "$build_dir" "$@" >&2 ||
        fail "CMake could not configure the build."
    echo "$settings" >"$build_dir/settings"
}

# build TARGET...
build() {
    cmake --build "$build_dir" --parallel "$jobs" --target "$@" -- -k 0 >&2 ||
        fail "The build failed."
}

unlock() {
    exec 9>&-
}

# configure_tests TREE CMAKE_OPTION...: the tests need the examples and the benchmarks too.
configure_tests() {
    install_for "$root"/{include,tests,examples,benchmarks}
    local shared=()
    if [[ -n ${GREYBOX_SHARED_DIR:-} ]]; then
        shared=("-DGREYBOX_SHARED_DIR=$(realpath -m -- "$GREYBOX_SHARED_DIR")")
    fi
    configure "$@" -DGREYBOX_QUICK=ON "${shared[@]}"
}

# run_ctest CTEST_ARGUMENT...: without the lock's descriptor, which a stray child would keep.
run_ctest() {
    ctest --test-dir "$build_dir" --parallel "$jobs" --output-on-failure --no-tests=error "$@" 9>&-
}
