# Sourced by the scripts. Each `need_*` installs what is missing, and prints to standard error only.

ROOT=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/../.." && pwd)
VENV=${ROOFLUX_VENV:-$ROOT/.venv}
LOCAL=${ROOFLUX_LOCAL:-$ROOT/.local}
# QGIS is built against this Python, whichever one comes first on PATH.
SYSTEM_PYTHON=/usr/bin/python3

fail() {
    echo "rooflux: $*" >&2
    exit 1
}

# Runs a command alone among the scripts of this checkout, which may be started side by side.
locked() {
    mkdir -p "$LOCAL"
    (
        flock 9
        "$@"
    ) 9>"$LOCAL/setup.lock" >&2 </dev/null
}

missing_packages() {
    local package
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            echo "$package"
    done
}

install_packages() {
    local missing apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=600)
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]})) || return 0
    echo "Installing from Debian: ${missing[*]}"
    if ((EUID != 0)); then
        command -v sudo >/dev/null || fail "as root, run: apt-get install ${missing[*]}"
        apt=(sudo "${apt[@]}")
    fi
    # One unreachable source fails the update, although the others are enough.
    "${apt[@]}" update >"$LOCAL/apt.log" 2>&1 || true
    "${apt[@]}" -o Acquire::Retries=3 install -y --no-install-recommends "${missing[@]}" \
        >>"$LOCAL/apt.log" 2>&1 || fail "apt-get failed:"$'\n'"$(tail -n 20 "$LOCAL/apt.log")"
}

need_packages() {
    command -v dpkg-query >/dev/null || fail "the scripts need Debian; see docs/install.md"
    local installed
    installed=$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed || true)
    ((installed == $#)) || locked install_packages "$@"
}

# Changes when the list, the system's libraries or the checkout's place does.
fingerprint() {
    {
        echo "$VENV"
        dpkg-query -W python3 python3-numpy python3-scipy
        cat "$1" "$ROOT/resources/constraints.txt"
    } | sha256sum
}

has_libraries() {
    [[ -x $VENV/bin/python && $(cat "$VENV/$(basename "$1").done" 2>/dev/null) == "$(fingerprint "$1")" ]]
}

install_libraries() {
    has_libraries "$1" && return 0
    echo "Installing the Python libraries of ${1#"$ROOT"/} into $VENV"
    "$SYSTEM_PYTHON" -m venv --system-site-packages --without-pip "$VENV"
    # Debian's pyproj looks for its data under the prefix of whichever Python runs it.
    mkdir -p "$VENV/share" && ln -sfn /usr/share/proj "$VENV/share/proj"
    # QGIS's bindings and GDAL's are compiled against the system's numpy, so that one stays.
    "$SYSTEM_PYTHON" -I -c 'import numpy, scipy
print(f"numpy=={numpy.__version__}\nscipy=={scipy.__version__}")' >"$VENV/system.txt"
    "$VENV/bin/python" -I -m pip install --quiet --quiet --prefer-binary --disable-pip-version-check \
        --no-warn-conflicts -c "$VENV/system.txt" -c "$ROOT/resources/constraints.txt" -r "$1" ||
        fail "pip could not install the libraries"
    fingerprint "$1" >"$VENV/$(basename "$1").done"
}

need_libraries() {
    has_libraries "$1" || locked install_libraries "$1"
}

QGIS_PACKAGES=(qgis python3-qgis qgis-providers python3-numpy python3-scipy python3-venv
    python3-pip ca-certificates fonts-dejavu-core)

# QGIS and the engine's libraries; the arguments are further Debian packages.
need_qgis() {
    unset PYTHONHOME PYTHONPATH VIRTUAL_ENV
    export PYTHONNOUSERSITE=1
    need_packages "${QGIS_PACKAGES[@]}" "$@"
    need_libraries "$ROOT/resources/requirements.txt"
    # An embedded Python looks for its libraries beside the first python3 on PATH.
    export PATH=/usr/bin:$PATH
    export QT_QPA_PLATFORM=${QT_QPA_PLATFORM:-offscreen}
    if [[ -z ${XDG_RUNTIME_DIR:-} ]]; then
        export XDG_RUNTIME_DIR=$LOCAL/runtime
        mkdir -p "$LOCAL" && mkdir -p -m 700 "$XDG_RUNTIME_DIR"
    fi
}

make_profile() {
    local profile=$1 plugin=$1/python/plugins/rooflux
    mkdir -p "$plugin" "$profile/QGIS"
    # A link to the whole checkout, from inside it, would be a loop.
    ln -sfn -t "$plugin" "$ROOT"/{__init__.py,metadata.txt,plugin,processing,resources,i18n,docs}
    printf '[PythonPlugins]\nprocessing=true\nrooflux=true\n' >"$profile/QGIS/QGIS3.ini"
}

# A private QGIS profile in which this checkout is enabled and computes with $VENV.
need_profile() {
    local profile=$LOCAL/qgis/profiles/default
    local link=$profile/python/plugins/rooflux/processing
    [[ $(readlink "$link") == "$ROOT/processing" && -s $profile/QGIS/QGIS3.ini ]] ||
        locked make_profile "$profile"
    export QGIS_CUSTOM_CONFIG_PATH=$LOCAL/qgis
    export ROOFLUX_PYTHON=${ROOFLUX_PYTHON:-$VENV/bin/python}
}
