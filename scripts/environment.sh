# Sourced by the other scripts. `environment FOLDER TARGET` makes a virtual environment, installs TARGET into it in
# editable form unless it is up to date, and puts it on the PATH. Set PYTHON to choose the interpreter.

root=$(cd "$(dirname "$0")/.." && pwd)
cd "$root"

find_python() {
    for candidate in "${PYTHON:-python3}" python3.14 python3.13 python3.12 python3.11 python; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "mechsynth needs Python 3.11 or later. Install it, or set PYTHON to its path." >&2
    return 1
}

environment() {
    stamp="$1/installed-$(printf %s "$2" | tr -cd a-z)"
    if [ ! -x "$1/bin/pip" ] || ! "$1/bin/python" -c '' 2>/dev/null; then
        python=$(find_python)
        "$python" -m venv --clear "$1" || {
            echo "Python could not make a virtual environment. On Debian or Ubuntu: sudo apt install python3-venv" >&2
            exit 1
        }
    fi
    PATH="$root/$1/bin:$PATH"
    export PATH
    if [ ! -e "$stamp" ] || [ -n "$(find ext setup.py pyproject.toml -newer "$stamp")" ] ||
        ! synth count chains --links 6 >/dev/null 2>&1; then
        echo "Installing mechsynth into $1; compiling its kernels takes a few minutes." >&2
        pip install --quiet --disable-pip-version-check --editable "$2"
        touch "$stamp"
    fi
}
