#!/usr/bin/env bash
# Mutates each part of kernel-rs/core, or the parts named, and runs that part's differential tests.
set -euo pipefail
cd "$(dirname "$0")/.."

declare -A tests=(
    [criteria]="tests/differential/test_operations.py tests/differential/test_criteria.py tests/criteria/test_pairs.py tests/analysis/test_check.py"
    [zones]="tests/onboard/test_monitor.py tests/onboard/test_arrays.py tests/differential/test_onboard.py tests/onboard/test_shapely.py"
    [petri]="tests/differential/test_petri.py tests/dependability/test_net.py"
    [steering]="tests/differential/test_plain_xml.py tests/steering tests/differential/test_steering.py"
    [occupation]="tests/differential/test_occupation.py tests/dispatch/test_verifier.py"
)
[ $# -gt 0 ] || set -- "${!tests[@]}"
export CARGO_PROFILE_DEV_DEBUG=0
status=0
for part in "$@"; do
    mkdir -p "build/mutants/$part"
    RAILKERNEL_MUTANT_TESTS=${tests[$part]} cargo mutants --package railkernel-core \
        --file "kernel-rs/core/src/$part/**" --output "build/mutants/$part" --gitignore true \
        --timeout "${TIMEOUT_S:-120}" ${MUTANTS_OPTIONS:-} -- -- --include-ignored || [ $? = 3 ] || status=1
done
exit $status
