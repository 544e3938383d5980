#!/usr/bin/env bash
# Installs what is missing, builds campaign, and runs the Leon2 campaign. Options go to `campaign run`.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/setup.sh
. scripts/setup.sh

set_up
exec cargo run --release --locked -- run leon2.toml "$@"
