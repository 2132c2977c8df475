# Sourced by the other scripts: says what is missing on Debian or Ubuntu, and installs it.

# PyQGIS belongs to the system's Python, whatever comes first on the PATH.
SYSTEM_PYTHON=/usr/bin/python3
QGIS_PACKAGES="qgis python3-qgis qgis-providers python3-scipy python3-gdal"
TEST_PACKAGES="xvfb xauth fonts-dejavu-core git proj-bin poppler-utils python3-pyproj"
TEST_PACKAGES+=" postgresql-postgis python3-pyqt6 python3-pyqt6.qtsvg chromium"
GDAL_PACKAGES="python3-gdal python3-scipy python3-pyproj python3-pytest python3-hypothesis"
GDAL_PACKAGES+=" python3-distutils" # its pyproj needs it, and does not say so

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

need_packages() {
    local package missing=()
    if ! command -v apt-get >/dev/null; then
        echo "This script installs with apt-get. Elsewhere, install these yourself: $*" >&2
        return
    fi
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] && return
    echo "Installing missing system packages: ${missing[*]}"
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

need_tools() {
    cmp -s scripts/requirements.txt .venv/requirements.txt && return
    echo "Installing the development tools into .venv"
    "$SYSTEM_PYTHON" -m venv --clear --system-site-packages .venv
    .venv/bin/python -m pip install --quiet --requirement scripts/requirements.txt
    cp scripts/requirements.txt .venv/
}
