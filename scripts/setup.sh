# Sourced by the other scripts, in the project's root. Installs what is missing, and nothing when all is there.

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

# install_system "DEBIAN PACKAGES" "HOMEBREW FORMULAS"
install_system() {
    local missing="" name
    if command -v apt-get >/dev/null; then
        for name in $1; do
            dpkg-query -W -f '${Status}' "$name" 2>/dev/null | grep -q 'ok installed' || missing="$missing $name"
        done
        [ -z "$missing" ] && return
        echo "Installing with apt:$missing" >&2
        as_root apt-get update -qq >&2
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >&2
    elif command -v brew >/dev/null; then
        for name in $2; do
            brew list "$name" >/dev/null 2>&1 || brew install "$name" >&2
        done
    else
        echo "Found neither apt nor Homebrew. Going on in case these are installed: $1" >&2
    fi
}

find_python() {
    local name
    # Outside x86-64 Linux there is no pysqlite3 wheel, so the Python itself must load SQLite extensions.
    local suitable='import platform, sqlite3, sys
wheel = (sys.platform, platform.machine()) == ("linux", "x86_64")
sys.exit(not (sys.version_info >= (3, 11) and (wheel or hasattr(sqlite3.Connection, "enable_load_extension"))))'
    # A distribution optimizes its Python, which then runs Django about a fifth faster than one that pyenv built.
    for name in ${PYTHON:-} /usr/bin/python3 python3 python3.13 python3.12 python3.11; do
        if "$name" -c "$suitable" 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    return 1
}

# The lines of the product's lock file that this machine and these settings have a use for.
needed_lines() {
    local unused="none"
    [ -n "${DATABASE_URL:-}" ] || unused="$unused|psycopg|psycopg-binary"
    [ -n "${CELERY_BROKER_URL:-}" ] || unused="$unused|redis"
    if .venv/bin/python -c 'import sqlite3; sqlite3.Connection.enable_load_extension' 2>/dev/null; then
        unused="$unused|pysqlite3-binary"
    fi
    grep -Ev "^($unused)==" "$1"
}

# install_python LOCK_FILE: makes .venv and puts it first on PATH.
install_python() {
    local python wanted stamp=".venv/installed-$1"
    if ! .venv/bin/python -c 'import pip' 2>/dev/null; then
        find_python >/dev/null || install_system "python3" "python@3.13"
        python=$(find_python) || { echo "Python 3.11 or later is needed. Name yours in PYTHON." >&2; exit 2; }
        "$python" -c 'import ensurepip' 2>/dev/null || install_system "python3-venv" ""
        "$python" -m venv --clear .venv
    fi
    if [ "$1" = requirements.lock ]; then wanted=$(needed_lines "$1"); else wanted=$(cat "$1"); fi
    if [ "$wanted" != "$(cat "$stamp" 2>/dev/null)" ]; then
        echo "Installing Python packages from $1. The first time takes a few minutes." >&2
        .venv/bin/python -m pip install --quiet --disable-pip-version-check --no-deps -r /dev/stdin <<<"$wanted" >&2
        echo "$wanted" >"$stamp"
    fi
    export PATH="$PWD/.venv/bin:$PATH"
}

install_product() {
    install_system "gdal-bin libsqlite3-mod-spatialite fonts-wqy-microhei" "gdal libspatialite"
    install_python "${1:-requirements.lock}"
}

install_test_tools() {
    install_product requirements-dev.lock
    command -v curl >/dev/null || install_system "curl" ""
    command -v "${MVDDS_CHROMIUM:-chromium-headless-shell}" >/dev/null && return
    # Debian's headless build is the quicker one. Any other Chromium will do.
    if [ "$(id -u)" = 0 ] && command -v apt-cache >/dev/null && apt-cache show chromium-headless-shell >/dev/null 2>&1; then
        install_system "chromium-headless-shell" ""
    else
        command -v chromium >/dev/null || command -v google-chrome >/dev/null ||
            [ -d "/Applications/Google Chrome.app" ] || install_system "chromium" "google-chrome"
    fi
}

install_services() {
    install_system "postgresql postgresql-postgis redis-server nginx-light openssl dovecot-imapd" ""
}
