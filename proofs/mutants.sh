#!/usr/bin/env bash
# Mutates each part of kernel-rs/core, or the parts named, and runs that part's differential tests.
set -euo pipefail
cd "$(dirname "$0")/.."

declare -A tests=(
    [criteria]="tests/differential/test_operations.py tests/differential/test_criteria.py tests/criteria/test_pairs.py tests/analysis/test_check.py"
    [zones]="tests/onboard/test_monitor.py tests/onboard/test_arrays.py tests/differential/test_onboard.py tests/onboard/test_shapely.py"
    [petri]="tests/differential/test_limits.py tests/differential/test_petri.py tests/dependability/test_net.py"
    [steering]="tests/differential/test_plain_xml.py tests/steering tests/differential/test_steering.py"
    [occupation]="tests/differential/test_limits.py tests/differential/test_occupation.py tests/dispatch/test_verifier.py"
)
[ $# -gt 0 ] || set -- "${!tests[@]}"
python=${PYO3_PYTHON:-$PWD/.venv/bin/python}
status=0
for part in "$@"; do
    PYO3_PYTHON=$python "$python" -m proofs.kernel_mutants --options="${MUTANTS_OPTIONS:-}" \
        "$part" ${tests[$part]} || status=1
done
exit $status
