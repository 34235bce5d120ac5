#!/bin/sh
# Builds the fuzz targets on stable Rust and runs them one after the other.
# Usage: tests/fuzz/run.sh [TARGET...]    Settings: SECONDS_EACH (300), LOGS (logs), CARGO (cargo)
set -eu
cd "$(dirname "$0")"
host=$(rustc -vV | sed -n 's/^host: //p')
built=target/$host/release
logs=${LOGS:-logs}
[ $# -gt 0 ] || set -- $(basename -s .rs fuzz_targets/*.rs)

# The coverage flags of `cargo fuzz --sanitizer none`. Naming the target keeps them from build scripts.
coverage="-Cllvm-args=-sanitizer-coverage"
RUSTFLAGS="--cfg fuzzing -Cpasses=sancov-module $coverage-level=4 $coverage-inline-8bit-counters \
$coverage-pc-table $coverage-trace-compares" "${CARGO:-cargo}" build --release --target "$host"

TMPDIR=$(mktemp -d)
export TMPDIR
trap 'rm -rf "$TMPDIR"' EXIT

# The seeds are the small files of the tests.
(cd ../.. && "${CARGO:-cargo}" test --quiet -p af-io --test it -- --ignored write_fuzz_seeds) >/dev/null

failed=0
for target; do
    mkdir -p "$logs" "corpus/$target" "artifacts/$target"
    if nice -n 19 "$built/$target" "corpus/$target" -artifact_prefix="artifacts/$target/" \
        -max_total_time="${SECONDS_EACH:-300}" -max_len=32768 -timeout=20 \
        -rss_limit_mb=512 -malloc_limit_mb=100 -print_final_stats=1 >"$logs/$target.log" 2>&1; then
        echo "$target: $(grep '^Done' "$logs/$target.log")"
    else
        echo "$target: FAILED, see $logs/$target.log"
        failed=1
    fi
done
exit $failed
