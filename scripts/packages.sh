# Sourced by the other scripts.

# need_packages NAME...: installs the Debian packages that are missing, or says which they are.
need_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "note: this is not a Debian system; the build needs its equivalents of: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *"ok installed" ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "installing ${missing[*]}" >&2
    if ! { "${as_root[@]}" apt-get update -qq && "${as_root[@]}" apt-get install -y -qq "${missing[@]}"; } >&2; then
        echo "error: packages are missing; as root, run: apt-get install ${missing[*]}" >&2
        exit 1
    fi
}

# need_toolchain: everything that `cargo build` needs.
need_toolchain() {
    if ! command -v cargo >/dev/null; then
        echo "error: cargo is missing; install Rust 1.89 or later with rustup" >&2
        exit 1
    fi
    need_packages g++ make cmake libclang-dev
}

# need_python NAME: puts on PATH an environment with the packages of python/requirements-NAME.txt.
need_python() {
    local environment
    environment=$(realpath -m "${CARGO_TARGET_DIR:-target}/python-$1")
    if ! cat python/requirements-*.txt | cmp -s - "$environment/installed.txt"; then
        python3 -c 'import ensurepip' 2>/dev/null || need_packages python3-venv
        python3 -m venv --clear "$environment"
        "$environment/bin/pip" install --quiet --no-compile --requirement "python/requirements-$1.txt" >&2
        cat python/requirements-*.txt >"$environment/installed.txt"
    fi
    PATH=$environment/bin:$PATH
}
